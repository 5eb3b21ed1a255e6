package dev.terrace.bench;

import dev.terrace.TerraceCache;
import dev.terrace.TerraceCachingProvider;
import dev.terrace.TerraceEntry;
import dev.terrace.TerraceStatistics;
import java.time.Duration;
import java.util.Properties;
import javax.cache.configuration.MutableConfiguration;
import org.jspecify.annotations.Nullable;

/** A Terrace cache with a provider of its own. Closing it fails if it was ever degraded. */
final class TerraceNode<V> extends JCacheSubject<V> {
  static final String NO_HEAP = "heap.enabled=false";

  private final TerraceCache<String, V> terrace;

  private TerraceNode(TerraceCache<String, V> cache) {
    super(cache, () -> {});
    this.terrace = cache;
  }

  /** Each setting is a {@code key=value} under {@code terrace.defaults}. */
  static <V> TerraceNode<V> open(@Nullable String redisUri, Class<V> type, String... settings) {
    return open(redisUri, configuration(type, false), settings);
  }

  static <V> TerraceNode<V> open(
      @Nullable String redisUri,
      MutableConfiguration<String, V> configuration,
      String... settings) {
    Properties properties = new Properties();
    if (redisUri != null) {
      properties.setProperty("terrace.redis.uri", redisUri);
    }
    for (String setting : settings) {
      String[] parts = setting.split("=", 2);
      properties.setProperty("terrace.defaults." + parts[0], parts[1]);
    }
    return new TerraceNode<>(
        new TerraceCachingProvider()
            .getCacheManager(null, null, properties)
            .createCache(NAME, configuration));
  }

  TerraceStatistics statistics() {
    return terrace.statistics();
  }

  TerraceStatistics.Tier tier(String name) {
    return statistics().tier(name).orElseThrow();
  }

  /** Reads a key until the heap answers. */
  void holdCopy(String key) {
    Time.await(
        "the heap holds " + key,
        Duration.ofSeconds(30),
        () -> {
          hit(key);
          TerraceEntry<String, V> entry = terrace.getEntry(key);
          return entry != null && entry.source().equals("heap");
        });
  }

  @Override
  public long heapMisses() {
    return tier("heap").misses();
  }

  @Override
  public void verifyHealthy() {
    TerraceStatistics statistics = statistics();
    Check.that(statistics.state() != TerraceStatistics.State.DEGRADED, "Terrace is degraded");
    Check.that(
        statistics.counters().getOrDefault("degraded-writes", 0L) == 0, "Terrace was degraded");
    for (TerraceStatistics.Tier tier : statistics.tiers()) {
      Check.that(
          tier.errors() == 0 && tier.undecodable() == 0,
          "Terrace's " + tier.name() + " tier had errors");
    }
  }
}
