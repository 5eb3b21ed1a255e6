package dev.terrace;

import javax.cache.Cache;
import org.jspecify.annotations.Nullable;

/**
 * What a cache offers beyond JCache. Get it with {@link Cache#unwrap}. Only Terrace implements this
 * interface, which may gain methods.
 *
 * @param <K> the type of keys
 * @param <V> the type of values
 */
public interface TerraceCache<K, V> extends Cache<K, V> {
  /**
   * Does what {@link #get} does, and also says which tier answered.
   *
   * @param key the key
   * @return the entry, or null if there is no value
   */
  @Nullable TerraceEntry<K, V> getEntry(K key);

  /**
   * Returns this node's figures for each tier. They are kept whether or not JCache statistics are
   * enabled.
   *
   * @return a snapshot
   */
  TerraceStatistics statistics();
}
