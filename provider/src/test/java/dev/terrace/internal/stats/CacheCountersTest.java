package dev.terrace.internal.stats;

import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.TerraceStatistics;
import java.util.Map;
import org.junit.jupiter.api.Test;

class CacheCountersTest {
  private final CacheCounters counters = new CacheCounters("users");
  private final TierCounters heap = counters.tier("heap");
  private final TierCounters redis = counters.tier("redis");

  @Test
  void aSnapshotDerivesTotalsFromTheTiersAndStaysAsItWas() {
    assertThat(counters.snapshot().hitRate()).isZero();
    fourReads();
    heap.gauges(() -> 3, () -> 300);
    heap.evicted(EvictionReason.DISTRUSTED);
    redis.roundTrip(40);
    counters.loaded(5);
    counters.loadFailed(6);
    counters.counter("degraded-writes").add(2);
    counters.gauge("queued-writes", () -> 9);

    TerraceStatistics snapshot = counters.snapshot();
    fourReads();

    assertThat(snapshot.hits()).isEqualTo(3);
    assertThat(snapshot.misses()).isEqualTo(1);
    assertThat(snapshot.hitRate()).isEqualTo(0.75);
    assertThat(snapshot.loads()).isEqualTo(1);
    assertThat(snapshot.loadFailures()).isEqualTo(1);
    assertThat(snapshot.loadTime()).hasNanos(11);
    assertThat(snapshot.counters()).isEqualTo(Map.of("degraded-writes", 2L));
    assertThat(snapshot.gauges()).isEqualTo(Map.of("queued-writes", 9L));
    TerraceStatistics.Tier near = snapshot.tier("heap").orElseThrow();
    assertThat(near.hitRate()).isEqualTo(0.5);
    assertThat(near.entries()).isEqualTo(3);
    assertThat(near.bytes()).isEqualTo(300);
    assertThat(near.evictions())
        .isEqualTo(Map.of("size", 0L, "expired", 0L, "invalidated", 0L, "distrusted", 1L));
    TerraceStatistics.Tier far = snapshot.tiers().get(1);
    assertThat(far.entries()).isEqualTo(-1);
    assertThat(far.roundTrips()).isEqualTo(1);
    assertThat(far.roundTripTime()).hasNanos(40);
  }

  @Test
  void standardCountsRunOnlyWhileEnabledAndClearAlone() {
    StatisticsBean bean = new StatisticsBean(counters.standard());
    counters.hits(100);
    counters.enabled(true);
    counters.hits(3);
    counters.misses(1);
    counters.getTime(8000);
    heap.hit();
    assertThat(bean.getCacheGets()).isEqualTo(4);
    assertThat(bean.getCacheHitPercentage()).isEqualTo(75f);
    assertThat(bean.getCacheMissPercentage()).isEqualTo(25f);
    assertThat(bean.getAverageGetTime()).isEqualTo(2f);
    assertThat(bean.getAveragePutTime()).isZero();

    bean.clear();
    assertThat(bean.getCacheGets()).isZero();
    assertThat(bean.getCacheMissPercentage()).isZero();
    assertThat(heap.snapshot().hits()).isEqualTo(1);
  }

  @Test
  void theLogLineCoversOneIntervalWithTraffic() {
    StatsLog log = new StatsLog(counters);
    counters.state(() -> TerraceStatistics.State.CONNECTED);
    assertThat(log.nextLine()).isEmpty();
    fourReads();
    counters.loaded(1);
    assertThat(log.nextLine())
        .contains(
            "Cache 'users' (connected): heap hit rate 50.0% (2/4), puts 0;"
                + " redis hit rate 50.0% (1/2), puts 0; loads 1");
    assertThat(log.nextLine()).isEmpty();
    heap.hit();
    assertThat(log.nextLine().orElseThrow()).contains("100.0% (1/1)", "redis no reads", "loads 0");
  }

  private void fourReads() {
    heap.hit();
    heap.hit();
    heap.miss();
    redis.hit();
    heap.miss();
    redis.miss();
  }
}
