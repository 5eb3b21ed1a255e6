package dev.terrace.micrometer;

import dev.terrace.TerraceCache;
import dev.terrace.internal.jcache.Manager;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import java.util.HashMap;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps one registry's meters in step with one manager's open caches. */
final class Binding implements Manager.Watcher {
  private static final Logger log = LoggerFactory.getLogger(TerraceCacheMetrics.class);

  private final MeterRegistry registry;
  private final Tags tags;
  private final Map<TerraceCache<?, ?>, CacheMeters> meters = new HashMap<>();
  private volatile Runnable unwatch = () -> {};
  private boolean stopped;

  private Binding(MeterRegistry registry, Tags tags) {
    this.registry = registry;
    this.tags = tags;
  }

  static Binding start(Manager manager, MeterRegistry registry, Tags tags) {
    Binding binding = new Binding(registry, tags);
    binding.unwatch = manager.watch(binding);
    return binding;
  }

  @Override
  public synchronized void opened(TerraceCache<?, ?> cache) {
    // A cache that is closing may have been reported closed already.
    if (stopped || cache.isClosed()) {
      return;
    }
    CacheMeters added = new CacheMeters(cache, registry);
    meters.put(cache, added);
    try {
      added.register(tags);
    } catch (RuntimeException e) {
      // This runs inside createCache, which a registry's refusal must not fail.
      log.warn("Some meters of cache {} could not be registered", cache.getName(), e);
    }
  }

  @Override
  public synchronized void closed(TerraceCache<?, ?> cache) {
    CacheMeters gone = meters.remove(cache);
    if (gone != null) {
      gone.remove();
    }
  }

  synchronized void stop() {
    stopped = true;
    unwatch.run();
    meters.values().forEach(CacheMeters::remove);
    meters.clear();
  }
}
