package dev.terrace.it.shared;

import static dev.terrace.it.Caches.tier;
import static dev.terrace.it.Polling.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.terrace.TerraceCache;
import dev.terrace.TerraceCacheManager;
import dev.terrace.TerraceStatistics;
import dev.terrace.fixture.FaultProxy;
import dev.terrace.it.Logs;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.cache.integration.CacheLoaderException;
import javax.management.Attribute;
import javax.management.MBeanServer;
import javax.management.ObjectName;
import javax.management.openmbean.CompositeData;
import javax.management.openmbean.TabularData;
import org.junit.jupiter.api.Test;

/** The snapshot, the MXBean and the log line tell what really happened. */
class StatisticsTest extends TwoNodes {
  private static List<Long> reads(TerraceStatistics.Tier tier) {
    return List.of(tier.hits(), tier.misses(), tier.puts());
  }

  /** One load, one failed load, one Redis hit and three heap hits. */
  private TerraceCache<String, String> withTraffic(TerraceCacheManager node, String settings) {
    Source source = new Source(key -> Map.of("loaded", "v").get(key).trim());
    TerraceCache<String, String> cache = on(node, source.readThrough(settings));
    this.<String, String>on(nodeB).put("theirs", "v");
    eventually(() -> tier(cache, "heap").invalidations() == 1);
    assertThat(
            Stream.of("loaded", "theirs", "loaded", "theirs", "theirs")
                .map(key -> cache.getEntry(key).source()))
        .containsExactly("loader", "redis", "heap", "heap", "heap");
    assertThatThrownBy(() -> cache.get("broken")).isInstanceOf(CacheLoaderException.class);
    return cache;
  }

  @Test
  void theSnapshotAndTheBeanCountEachTier() throws Exception {
    TerraceCache<String, String> a = withTraffic(nodeA, "management=true");

    TerraceStatistics statistics = a.statistics();
    assertThat(statistics.state()).isEqualTo(TerraceStatistics.State.CONNECTED);
    assertThat(reads(tier(a, "heap"))).containsExactly(3L, 3L, 2L);
    assertThat(reads(tier(a, "redis"))).containsExactly(1L, 2L, 1L);
    assertThat(List.of(statistics.hits(), statistics.misses())).containsExactly(4L, 2L);
    assertThat(List.of(statistics.loads(), statistics.loadFailures())).containsExactly(1L, 1L);
    assertThat(statistics.loadTime()).isPositive();
    assertThat(tier(a, "heap").entries()).isEqualTo(2);

    MBeanServer server = ManagementFactory.getPlatformMBeanServer();
    ObjectName bean = new ObjectName("dev.terrace:type=Cache,CacheManager=terrace,Cache=" + name);
    assertThat(
            server
                .getAttributes(bean, new String[] {"Hits", "Misses", "Loads", "LoadFailures"})
                .asList())
        .extracting(Attribute::getValue)
        .containsExactly(4L, 2L, 1L, 1L);
    TabularData tiers = (TabularData) server.getAttribute(bean, "Tiers");
    CompositeData heap = (CompositeData) tiers.get(new Object[] {"heap"}).get("value");
    assertThat(heap.getAll(new String[] {"hits", "misses", "entries", "hitRate"}))
        .containsExactly(3L, 3L, 2L, 0.5);
  }

  @Test
  void evictionsAreCountedByReasonAndBytesFollowTheEntries() {
    TerraceCache<String, String> a = on(nodeA, "heap.max-entries=3 heap.eviction=lru");
    for (int i = 0; i < 5; i++) {
      a.put("k" + i, "x".repeat(10_000));
    }
    assertThat(tier(a, "heap").bytes()).isBetween(30_000L, 32_000L);

    this.<String, String>on(nodeB).putAll(Map.of("k4", "new", "k0", "new"));
    catchUp();

    TerraceStatistics.Tier heap = tier(a, "heap");
    assertThat(heap.evictions()).containsEntry("size", 2L).containsEntry("invalidated", 1L);
    assertThat(heap.invalidations()).isEqualTo(2);
    assertThat(heap.entries()).isEqualTo(2);
    assertThat(heap.bytes()).isBetween(20_000L, 22_000L);
  }

  @Test
  void aCallThatRedisDoesNotAnswerIsAnError() {
    try (FaultProxy failing = FaultProxy.to(redis);
        TerraceCacheManager node = nodes.open(failing.uri(), PATIENT, "redis.timeout=2s")) {
      TerraceCache<String, String> cache = on(node);
      failing.holdReply(this::isForCache);

      assertThat(cache.get("k")).isNull();

      assertThat(tier(cache, "redis").errors()).isEqualTo(1);
    }
  }

  @Test
  void theLogsAddUpToTheTraffic() {
    try (Logs log = new Logs();
        TerraceCacheManager node = nodes.open(redis.uri(), PATIENT, "stats.log-interval=200ms")) {
      withTraffic(node, "");

      // The traffic may straddle intervals.
      eventually(() -> total(log, "failed (\\d+)") == 1);
      assertThat(total(log, "heap hit rate \\S+ \\((\\d+)")).isEqualTo(3);
      assertThat(total(log, "heap hit rate \\S+ \\(\\d+/(\\d+)")).isEqualTo(6);
      assertThat(total(log, "redis hit rate \\S+ \\((\\d+)")).isEqualTo(1);
      assertThat(total(log, "redis hit rate \\S+ \\(\\d+/(\\d+)")).isEqualTo(3);
      assertThat(total(log, "loads (\\d+)")).isEqualTo(1);
    }
  }

  private int total(Logs log, String number) {
    return Pattern.compile("INFO dev.terrace.statistics - Cache '" + name + "' .*" + number)
        .matcher(log.text())
        .results()
        .mapToInt(match -> Integer.parseInt(match.group(1)))
        .sum();
  }
}
