package dev.terrace.internal.jcache;

import dev.terrace.internal.engine.Loader;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import javax.cache.integration.CacheLoader;
import javax.cache.integration.CacheLoaderException;
import org.jspecify.annotations.Nullable;

/** Calls a {@link CacheLoader}, whose every failure becomes a {@link CacheLoaderException}. */
@SuppressWarnings("unchecked")
final class LoaderAdapter<K, V> implements Loader {
  private final CacheLoader<K, V> loader;

  LoaderAdapter(CacheLoader<K, V> loader) {
    this.loader = loader;
  }

  @Override
  public @Nullable Object load(Object key) {
    try {
      return loader.load((K) key);
    } catch (Exception e) {
      throw wrap(e);
    }
  }

  @Override
  public Map<?, ?> loadAll(List<Object> keys) {
    try {
      return Objects.requireNonNullElse(loader.loadAll((List<K>) keys), Map.of());
    } catch (Exception e) {
      throw wrap(e);
    }
  }

  private static CacheLoaderException wrap(Exception cause) {
    return cause instanceof CacheLoaderException wrapped
        ? wrapped
        : new CacheLoaderException(cause);
  }
}
