package dev.terrace;

import java.util.Collection;
import java.util.Set;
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
   * Does what {@link #put(Object, Object)} does, for an entry with a lifetime, tags or dependencies
   * of its own. A later write of the key replaces them.
   *
   * @param key the key
   * @param value the value
   * @param options what the entry has of its own
   * @throws IllegalArgumentException if it would depend on a cache that is not open or is kept on
   *     fewer tiers, or on more than 256 tags and entries; the key's old value is removed
   */
  void put(K key, V value, EntryOptions options);

  /**
   * Lists the entries that derive from this one, directly or not, in the manager's open caches. The
   * list comes from an index that Redis may evict; invalidation does not rely on it.
   *
   * @param key the key of the original
   * @return the dependents that are valid now
   */
  Set<EntryId> dependents(K key);

  /**
   * Brings keys onto the heap in the background, at no more than {@code warm.rate} a second. Those
   * that no tier has are loaded, if the cache has a loader.
   *
   * @param keys in the order in which they are wanted
   * @return the progress
   */
  Warming warm(Collection<? extends K> keys);

  /**
   * Returns the progress of the warming that {@code warm.file} and {@code warm.hot-keys} started
   * when the cache was created.
   *
   * @return the progress, which is complete if neither is set
   */
  Warming startupWarming();

  /**
   * Returns this node's figures for each tier. They are kept whether or not JCache statistics are
   * enabled.
   *
   * @return a snapshot
   */
  TerraceStatistics statistics();
}
