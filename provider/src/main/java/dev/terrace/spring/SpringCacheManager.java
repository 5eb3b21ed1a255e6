package dev.terrace.spring;

import dev.terrace.internal.jcache.Manager;
import java.util.Collection;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.StreamSupport;
import javax.cache.configuration.Configuration;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;

/** Spring's view of a manager. It creates each cache when it is first asked for. */
final class SpringCacheManager implements CacheManager {
  private final Manager manager;
  private final Supplier<Configuration<?, ?>> configuration;
  private final CacheThreads threads;
  private final Map<String, SpringCache> views = new ConcurrentHashMap<>();

  SpringCacheManager(
      Manager manager, Supplier<Configuration<?, ?>> configuration, CacheThreads threads) {
    this.manager = manager;
    this.configuration = configuration;
    this.threads = threads;
  }

  @Override
  @SuppressWarnings("unchecked")
  public Cache getCache(String name) {
    SpringCache view = views.get(name);
    if (view != null && !view.getNativeCache().isClosed()) {
      return view;
    }
    var cache = (javax.cache.Cache<Object, Object>) manager.getOrCreate(name, configuration);
    return views.merge(
        name,
        new SpringCache(cache, threads),
        (known, fresh) -> known.getNativeCache().isClosed() ? fresh : known);
  }

  @Override
  public Collection<String> getCacheNames() {
    return StreamSupport.stream(manager.getCacheNames().spliterator(), false).sorted().toList();
  }
}
