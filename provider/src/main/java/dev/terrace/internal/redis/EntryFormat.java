package dev.terrace.internal.redis;

import dev.terrace.internal.codec.KeyCodec;
import dev.terrace.internal.codec.Signer;
import dev.terrace.internal.codec.UndecodableException;
import dev.terrace.internal.codec.ValueCodec;
import dev.terrace.internal.store.Key;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** An entry's bytes: the header that the script writes, and the body that it never looks into. */
final class EntryFormat {
  static final int FORMAT = 1;
  static final int HEADER = 34;

  private static final int HAS_KEY = 1;
  private static final int SIGNED = 2;

  private final byte[] cacheName;
  private final ValueCodec codec;
  private final @Nullable Signer signer;
  private final boolean byValue;

  /** Times are Redis's, in milliseconds; 0 is never. */
  record Header(long generation, long version, long deadline, long limit) {
    static @Nullable Header of(byte[] bytes, int offset) {
      if (bytes.length - offset < HEADER || bytes[offset] != FORMAT) {
        return null;
      }
      ByteBuffer in = ByteBuffer.wrap(bytes, offset + 2, HEADER - 2);
      return new Header(in.getLong(), in.getLong(), in.getLong(), in.getLong());
    }
  }

  record Body(@Nullable Object key, Object value) {}

  EntryFormat(String escapedCache, ValueCodec codec, @Nullable Signer signer, boolean byValue) {
    this.byValue = byValue;
    this.cacheName = Layout.ascii(escapedCache);
    this.codec = codec;
    this.signer = signer;
  }

  byte[] encode(Key key, Object value) {
    byte[] keyBytes = key.plain() ? null : encodeKey(key.object());
    byte[] valueBytes = codec.encode(value);
    int signed = 1 + (keyBytes == null ? 0 : Integer.BYTES + keyBytes.length) + valueBytes.length;
    ByteBuffer out =
        ByteBuffer.allocate(signed + (signer == null ? 0 : Signer.LENGTH) + Integer.BYTES);
    out.put((byte) ((keyBytes == null ? 0 : HAS_KEY) | (signer == null ? 0 : SIGNED)));
    if (keyBytes != null) {
      out.putInt(keyBytes.length).put(keyBytes);
    }
    out.put(valueBytes);
    if (signer != null) {
      out.put(signer.sign(signedName(key.id()), out.array(), 0, signed));
    }
    return out.putInt(checksum(out.array(), 0, out.position())).array();
  }

  /**
   * Store-by-reference does not ask for serializable keys. An entry without its key is still found
   * by that key, and is missing only from iterations and events.
   */
  private byte @Nullable [] encodeKey(Object key) {
    try {
      return codec.encodeKey(key);
    } catch (IllegalArgumentException e) {
      if (byValue) {
        throw e;
      }
      return null;
    }
  }

  Body decode(Object id, byte[] bytes, int offset, int length, boolean withKey)
      throws UndecodableException {
    int end = offset + length - Integer.BYTES;
    ByteBuffer in = ByteBuffer.wrap(bytes);
    if (end <= offset || in.getInt(end) != checksum(bytes, offset, end - offset)) {
      throw new UndecodableException("its checksum is wrong, or it is over max-value-size");
    }
    int flags = bytes[offset];
    end -= (flags & SIGNED) == 0 ? 0 : Signer.LENGTH;
    if (end <= offset || (flags & ~(HAS_KEY | SIGNED)) != 0) {
      throw new UndecodableException("it has a layout that this release does not know");
    }
    if (signer != null
        && ((flags & SIGNED) == 0
            || !signer.verify(signedName(id), bytes, offset, end - offset, bytes, end))) {
      throw new UndecodableException("it is not signed with this cache's signing-key");
    }
    int at = offset + 1;
    Object key = null;
    if ((flags & HAS_KEY) != 0) {
      int keyLength = end - at < Integer.BYTES ? -1 : in.getInt(at);
      at += Integer.BYTES;
      if (keyLength < 0 || keyLength > end - at) {
        throw new UndecodableException("its key is cut short");
      }
      key = withKey ? codec.decodeKey(bytes, at, keyLength) : null;
      at += keyLength;
    } else if (withKey && !KeyCodec.isPlain(id)) {
      throw new UndecodableException("it lacks its key");
    }
    return new Body(key, codec.decode(bytes, at, end - at));
  }

  /** Binds a signature to the cache and the key, so that it is of no use under another. */
  private byte[] signedName(Object id) {
    return Layout.entry(cacheName, KeyCodec.nameOf(id));
  }

  private static int checksum(byte[] bytes, int offset, int length) {
    CRC32C crc = new CRC32C();
    crc.update(bytes, offset, length);
    return (int) crc.getValue();
  }
}
