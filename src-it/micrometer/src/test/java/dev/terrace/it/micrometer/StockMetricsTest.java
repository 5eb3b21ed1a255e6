package dev.terrace.it.micrometer;

import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.fixture.RedisServer;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.cache.JCacheMetrics;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.util.List;
import java.util.Map;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Micrometer's own {@link JCacheMetrics}, which finds the JSR-107 bean by its name. */
class StockMetricsTest {
  @AutoClose static final RedisServer redis = RedisServer.start();
  @AutoClose final Managers managers = new Managers();
  @AutoClose final PrometheusMeterRegistry registry = Scrape.registry();

  private Cache<String, String> monitor(CacheManager manager, String node) {
    Cache<String, String> cache =
        manager.createCache(
            "com.acme.User", new MutableConfiguration<String, String>().setStatisticsEnabled(true));
    return JCacheMetrics.monitor(registry, cache, "node", node);
  }

  @Test
  void runsOnTheMicrometerThatTheBuildAskedFor() {
    for (Class<?> type : List.of(MeterRegistry.class, PrometheusMeterRegistry.class)) {
      assertThat(type.getPackage().getImplementationVersion())
          .isEqualTo(System.getProperty("it.micrometer"));
    }
  }

  @Test
  void reportsEachNodesOwnNumbers() {
    Cache<String, String> a = monitor(managers.open(redis.uri()), "a");
    Cache<String, String> b = monitor(managers.open(redis.uri()), "b");
    a.putAll(Map.of("1", "x", "2", "x", "3", "x", "4", "x"));
    a.get("1");
    a.remove("4");
    a.remove("absent");
    for (String key : List.of("1", "1", "2", "4", "absent")) {
      b.get(key);
    }

    Scrape scrape = Scrape.of(registry);
    assertThat(scrape.value("cache_puts_total", "node=a")).isEqualTo(4);
    assertThat(scrape.value("cache_gets_total", "node=a", "result=hit")).isEqualTo(1);
    assertThat(scrape.value("cache_gets_total", "node=a", "result=miss")).isZero();
    assertThat(scrape.value("cache_puts_total", "node=b")).isZero();
    assertThat(scrape.value("cache_gets_total", "node=b", "result=hit")).isEqualTo(3);
    assertThat(scrape.value("cache_gets_total", "node=b", "result=miss")).isEqualTo(2);
    // A gauge or a counter, depending on the version.
    assertThat(registry.get("cache.removals").tag("node", "a").meter().measure())
        .singleElement()
        .satisfies(removals -> assertThat(removals.getValue()).isEqualTo(1));
  }

  @Test
  void countsWhatTheHeapDroppedForRoom() {
    String[] small = {"defaults.heap.max-entries=2", "defaults.heap.eviction=lru"};
    Cache<String, String> local = monitor(managers.open("", small), "local");
    Cache<String, String> shared = monitor(managers.open(redis.uri(), small), "shared");
    shared.put("k0", "v");
    Managers.awaitCopy(shared, "k0");
    for (int i = 0; i < 5; i++) {
      local.put("k" + i, "v");
      shared.put("k" + i, "v");
    }

    assertThat(Scrape.of(registry).value("cache_evictions_total", "node=local")).isEqualTo(3);
    assertThat(Scrape.of(registry).value("cache_evictions_total", "node=shared")).isEqualTo(3);
  }
}
