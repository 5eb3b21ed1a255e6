package dev.terrace.spi;

import java.io.Closeable;
import java.io.IOException;
import java.util.Collections;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/**
 * A bounded store of bytes for one cache on one node, behind the heap. Terrace takes care of
 * encoding, expiry and coherence.
 *
 * <p>A tier may lose any entry at any time, but never returns a value that was replaced or removed,
 * not even after a restart. It is called from many threads, and may block. Keys have at most 255
 * bytes and are compared by content. Neither side changes an array that has passed between them. If
 * a method throws, Terrace logs that once and carries on.
 */
public interface Tier extends Closeable {
  /** Returns the key's value, or null. */
  byte @Nullable [] get(byte[] key) throws IOException;

  /**
   * Stores a value. A tier that has no room for it removes the key's old value instead.
   *
   * @param expiresAt when the value becomes useless, in milliseconds since 1970, or {@link
   *     Long#MAX_VALUE}; a hint that may be ignored
   */
  void put(byte[] key, byte[] value, long expiresAt) throws IOException;

  /** Removes the key's value, if there is one. */
  void remove(byte[] key) throws IOException;

  /** Removes every value. */
  void clear() throws IOException;

  /** Lists the keys. One that is there throughout comes exactly once, whatever else changes. */
  Iterator<byte[]> keys() throws IOException;

  /**
   * Lists keys whose {@code expiresAt} has passed, for Terrace to remove. Without it, an expired
   * entry stays until it is read or evicted.
   */
  default Iterator<byte[]> expiredKeys(long now) throws IOException {
    return Collections.emptyIterator();
  }

  /** The number of entries. It is read for statistics, so it must not block. */
  long size();

  /** The bytes in use, or -1 if unknown. It must not block either. */
  default long bytes() {
    return -1;
  }

  /**
   * Releases resources. A tier that persists keeps its entries. A read that is still under way may
   * throw.
   */
  @Override
  void close() throws IOException;
}
