package dev.terrace.it.micrometer;

import static dev.terrace.it.micrometer.Managers.LIMIT;
import static dev.terrace.it.micrometer.Managers.awaitCopy;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import dev.terrace.TerraceCache;
import dev.terrace.TerraceCacheManager;
import dev.terrace.TerraceStatistics;
import dev.terrace.fixture.FaultProxy;
import dev.terrace.fixture.RedisServer;
import dev.terrace.micrometer.TerraceCacheMetrics;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import javax.cache.Cache;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.integration.CacheLoader;
import javax.cache.integration.CacheLoaderException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Known traffic, and the numbers that a scrape then shows. JCache statistics stay off. */
class TierMetersTest {
  @AutoClose static final RedisServer redis = RedisServer.start();
  @AutoClose final Managers managers = new Managers();
  @AutoClose final PrometheusMeterRegistry registry = Scrape.registry();

  private TerraceCacheManager metered(String uri, String... settings) {
    TerraceCacheManager manager = managers.open(uri, settings);
    new TerraceCacheMetrics(manager).bindTo(registry);
    return manager;
  }

  private static TerraceCache<String, String> users(TerraceCacheManager manager) {
    return manager.createCache("users", new MutableConfiguration<String, String>());
  }

  private double value(String name, String... labels) {
    return Scrape.of(registry).value(name, labels);
  }

  @Test
  void countsReadsAndWritesByTier() {
    Cache<String, String> other = users(managers.open(redis.uri()));
    other.putAll(Map.of("warm", "x", "a", "x", "b", "x"));
    TerraceCache<String, String> cache = users(metered(redis.uri()));
    awaitCopy(cache, "warm");
    Scrape before = Scrape.of(registry);

    List.of("a", "b", "a", "a", "a", "b", "absent").forEach(cache::get);
    cache.put("c", "x");

    Scrape after = Scrape.of(registry);
    assertThat(growth(before, after, "terrace_tier_gets_total", "tier=heap", "result=hit"))
        .isEqualTo(4);
    assertThat(growth(before, after, "terrace_tier_gets_total", "tier=heap", "result=miss"))
        .isEqualTo(3);
    assertThat(growth(before, after, "terrace_tier_gets_total", "tier=redis", "result=hit"))
        .isEqualTo(2);
    assertThat(growth(before, after, "terrace_tier_gets_total", "tier=redis", "result=miss"))
        .isEqualTo(1);
    assertThat(growth(before, after, "terrace_tier_puts_total", "tier=heap")).isEqualTo(3);
    assertThat(growth(before, after, "terrace_tier_puts_total", "tier=redis")).isEqualTo(1);
    assertThat(growth(before, after, "cache_gets_total", "cache=users", "result=hit")).isEqualTo(6);
    assertThat(growth(before, after, "cache_gets_total", "cache=users", "result=miss"))
        .isEqualTo(1);
    assertThat(growth(before, after, "cache_puts_total", "cache=users")).isEqualTo(1);
    assertThat(after.value("cache_size")).isEqualTo(4);
  }

  private static double growth(Scrape before, Scrape after, String name, String... labels) {
    return after.value(name, labels) - before.value(name, labels);
  }

  @Test
  void reportsSizeAndEvictionsByReason() {
    Cache<String, byte[]> cache =
        metered("", "defaults.heap.max-entries=2", "defaults.heap.eviction=lru")
            .createCache("blobs", new MutableConfiguration<String, byte[]>());
    for (int i = 0; i < 5; i++) {
      cache.put("k" + i, new byte[10_000]);
    }

    assertThat(value("terrace_tier_entries", "tier=heap")).isEqualTo(2);
    assertThat(value("terrace_tier_size_bytes", "tier=heap")).isBetween(20_000.0, 22_000.0);
    assertThat(value("terrace_tier_evictions_total", "reason=size")).isEqualTo(3);
    assertThat(value("terrace_tier_evictions_total", "reason=expired")).isZero();
    assertThat(value("cache_evictions_total")).isEqualTo(3);
    assertThat(registry.scrape()).doesNotContain("tier=\"redis\"", "terrace_tier_connected");
  }

  @Test
  void countsExpiryAsAnEviction() {
    users(metered("", "defaults.ttl=200ms")).put("k", "v");

    await()
        .atMost(LIMIT)
        .untilAsserted(
            () -> assertThat(value("terrace_tier_evictions_total", "reason=expired")).isEqualTo(1));
    assertThat(value("cache_evictions_total")).isEqualTo(1);
  }

  @Test
  void countsInvalidationsFromOtherNodes() {
    Cache<String, String> other = users(managers.open(redis.uri()));
    other.put("k", "old");
    TerraceCache<String, String> cache = users(metered(redis.uri()));
    awaitCopy(cache, "k");

    other.put("k", "new");

    await()
        .atMost(LIMIT)
        .untilAsserted(
            () -> {
              assertThat(value("terrace_tier_invalidations_total", "tier=heap")).isEqualTo(1);
              assertThat(value("terrace_tier_evictions_total", "tier=heap", "reason=invalidated"))
                  .isEqualTo(1);
            });
    assertThat(value("cache_evictions_total")).isZero();
  }

  @Test
  void countsAndTimesLoads() {
    TerraceCache<String, String> cache =
        metered(redis.uri())
            .createCache(
                "users",
                new MutableConfiguration<String, String>()
                    .setReadThrough(true)
                    .setCacheLoaderFactory(PickyLoader::new));
    List.of("a", "b", "a").forEach(cache::get);
    assertThatThrownBy(() -> cache.get("bad")).isInstanceOf(CacheLoaderException.class);

    assertThat(value("cache_load_total", "result=success")).isEqualTo(2);
    assertThat(value("cache_load_total", "result=failure")).isEqualTo(1);
    assertThat(value("cache_load_duration_seconds"))
        .isPositive()
        .isCloseTo(seconds(cache.statistics().loadTime()), within(1e-9));
  }

  @Test
  void timesRoundTripsAndOmitsSizesThatAreUnknown() {
    TerraceCache<String, String> cache = users(metered(redis.uri(), "defaults.heap.enabled=false"));
    cache.put("k", "v");
    Scrape before = Scrape.of(registry);
    List.of("k", "k", "k").forEach(cache::get);

    Scrape after = Scrape.of(registry);
    TerraceStatistics.Tier tier = cache.statistics().tier("redis").orElseThrow();
    assertThat(growth(before, after, "terrace_tier_latency_seconds_count", "tier=redis"))
        .isEqualTo(3);
    assertThat(after.value("terrace_tier_latency_seconds_sum", "tier=redis"))
        .isPositive()
        .isCloseTo(seconds(tier.roundTripTime()), within(1e-9));
    assertThat(registry.scrape())
        .doesNotContain("cache_size", "terrace_tier_size", "terrace_tier_entries");
  }

  @Test
  void followsAnOutageAndItsEnd() {
    try (FaultProxy proxy = FaultProxy.to(redis);
        TerraceCacheManager manager = metered(proxy.uri(), "redis.timeout=2s")) {
      Cache<String, String> cache = users(manager);
      awaitConnected(cache);

      proxy.refuse();
      proxy.all().cut();
      cache.put("k", "during");
      assertThat(value("terrace_tier_connected", "tier=redis")).isZero();
      assertThat(value("terrace_cache_missed_writes")).isEqualTo(1);
      assertThat(value("terrace_cache_degraded_writes_total")).isPositive();

      proxy.heal();
      awaitConnected(cache);
    }
  }

  private void awaitConnected(Cache<String, String> cache) {
    await()
        .atMost(LIMIT)
        .untilAsserted(
            () -> {
              cache.get("absent");
              assertThat(value("terrace_tier_connected", "tier=redis")).isEqualTo(1);
              assertThat(value("terrace_cache_missed_writes")).isZero();
            });
  }

  @Test
  void countsEntriesThatDoNotDecode() {
    users(managers.open(redis.uri())).put("k", "unsigned");
    Cache<String, String> cache =
        users(metered(redis.uri(), "defaults.signing-key=" + "k".repeat(32)));

    assertThat(cache.get("k")).isNull();
    assertThat(value("terrace_tier_undecodable_total", "tier=redis")).isEqualTo(1);
  }

  private static double seconds(Duration duration) {
    return (double) duration.toNanos() / 1e9;
  }

  private static final class PickyLoader implements CacheLoader<String, String> {
    @Override
    public String load(String key) {
      if (key.equals("bad")) {
        throw new CacheLoaderException("No such user");
      }
      return key;
    }

    @Override
    public Map<String, String> loadAll(Iterable<? extends String> keys) {
      throw new UnsupportedOperationException();
    }
  }
}
