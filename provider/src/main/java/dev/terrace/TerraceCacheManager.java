package dev.terrace;

import javax.cache.CacheManager;
import javax.cache.configuration.Configuration;
import org.jspecify.annotations.Nullable;

/**
 * A cache manager whose caches are {@link TerraceCache}s. Get it with {@link CacheManager#unwrap}.
 * Only Terrace implements this interface, which may gain methods.
 */
public interface TerraceCacheManager extends CacheManager {
  @Override
  <K, V, C extends Configuration<K, V>> TerraceCache<K, V> createCache(
      String name, C configuration);

  @Override
  <K, V> @Nullable TerraceCache<K, V> getCache(String name, Class<K> keyType, Class<V> valueType);

  @Override
  <K, V> @Nullable TerraceCache<K, V> getCache(String name);

  /**
   * Invalidates the entries that were put with this tag, and those that depend on them, in all
   * caches and on all nodes. It costs one write however many there are.
   *
   * @param tag as given to {@link EntryOptions#withTags}
   */
  void invalidateTag(String tag);
}
