package dev.terrace.spi;

import java.io.IOException;
import java.util.Map;

/**
 * Opens a {@link Tier} for each cache whose {@code tiers} setting names this class. It needs a
 * public constructor without parameters.
 */
public interface TierFactory {
  /**
   * Opens the tier of one cache.
   *
   * @throws IOException if the store is out of order; the cache then runs without it. Any other
   *     exception fails the creation of the cache.
   */
  Tier open(Context context) throws IOException;

  /** What Terrace tells a tier, and the other way round. */
  interface Context {
    /** The cache's name, which may be any text. */
    String cacheName();

    /** The bytes that the tier may use. */
    long maxSize();

    /** The tier's settings that Terrace does not know itself. */
    Map<String, String> options();

    /** Counts an entry that was dropped to make room. */
    void evicted();
  }
}
