package dev.terrace;

import javax.cache.Cache;

/**
 * An entry that was read from a {@link TerraceCache}. Only Terrace implements this interface, which
 * may gain methods.
 *
 * @param <K> the type of the key
 * @param <V> the type of the value
 */
public interface TerraceEntry<K, V> extends Cache.Entry<K, V> {
  /**
   * Says who supplied the value.
   *
   * @return a tier's name, such as {@code heap} or {@code redis}; {@code loader} if no tier had the
   *     value when it was asked for; or {@code stale} for an expired value that stands in for the
   *     loader's
   */
  String source();
}
