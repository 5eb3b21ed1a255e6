package dev.terrace.spi;

import java.util.HashMap;
import java.util.Map;
import javax.cache.integration.CacheLoader;
import org.jspecify.annotations.Nullable;

/**
 * A loader that can tell an unchanged value without fetching it, or that knows how long a value is
 * good for. Register it like any {@link CacheLoader}; Terrace then calls only {@link #load(Object,
 * String)}.
 *
 * @param <K> the type of keys
 * @param <V> the type of values
 */
public interface RevalidatingLoader<K, V> extends CacheLoader<K, V> {
  /**
   * Asks the origin.
   *
   * @param key the key
   * @param validator the one that came with the value in the cache, or null if there is none
   * @return the answer, which may be {@link Loaded#unchanged} only if there was a validator
   */
  Loaded<V> load(K key, @Nullable String validator);

  @Override
  default @Nullable V load(K key) {
    return load(key, null).value().orElse(null);
  }

  @Override
  default Map<K, V> loadAll(Iterable<? extends K> keys) {
    Map<K, V> values = new HashMap<>();
    for (K key : keys) {
      load(key, null).value().ifPresent(value -> values.put(key, value));
    }
    return values;
  }
}
