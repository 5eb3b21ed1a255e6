package dev.terrace.bench;

import java.util.Map;
import javax.cache.Cache;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.expiry.ModifiedExpiryPolicy;
import org.jspecify.annotations.Nullable;

/** A cache of any JCache provider. */
class JCacheSubject<V> implements Subject<V> {
  static final String NAME = "bench";

  final Cache<String, V> cache;
  private final Runnable afterClose;

  JCacheSubject(Cache<String, V> cache, Runnable afterClose) {
    this.cache = cache;
    this.afterClose = afterClose;
  }

  /** What every provider is given: store-by-value, and ten minutes from the last write. */
  static <V> MutableConfiguration<String, V> configuration(Class<V> type, boolean statistics) {
    return new MutableConfiguration<String, V>()
        .setTypes(String.class, type)
        .setStoreByValue(true)
        .setStatisticsEnabled(statistics)
        .setExpiryPolicyFactory(
            ModifiedExpiryPolicy.factoryOf(javax.cache.expiry.Duration.TEN_MINUTES));
  }

  @Override
  public final @Nullable V get(String key) {
    return cache.get(key);
  }

  @Override
  public final void put(String key, V value) {
    cache.put(key, value);
  }

  @Override
  public final void putAll(Map<String, V> entries) {
    cache.putAll(entries);
  }

  @Override
  public final void close() {
    try {
      verifyHealthy();
    } finally {
      cache.getCacheManager().close();
      afterClose.run();
    }
  }
}
