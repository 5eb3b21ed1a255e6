package dev.terrace.it.model;

import static dev.terrace.it.Caches.settings;
import static dev.terrace.it.Polling.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.TerraceCache;
import dev.terrace.TerraceStatistics;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Deadlines across tiers and nodes. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class ExpiryTest {
  private final World world = new World();
  private TerraceCache<String, Integer> a;
  private TerraceCache<String, Integer> b;

  @AfterAll
  void stop() {
    world.close();
  }

  private void open(String settings) {
    String name = world.nextName();
    a = world.create(world.nodeA, name, settings(settings));
    b = world.create(world.nodeB, name, settings(settings));
  }

  private void advance(int minutes) {
    world.advance(Duration.ofMinutes(minutes));
  }

  @Test
  void aPromotedCopyHasOnlyTheRemainingLifetime() {
    open("ttl=10h");
    b.put("k", 1);
    advance(540);

    assertThat(a.getEntry("k").source()).isEqualTo("redis");
    assertThat(world.nativeTtl("k")).isBetween(Duration.ofMinutes(55), Duration.ofMinutes(60));
    advance(50);
    assertThat(a.getEntry("k").source()).isEqualTo("heap");
    advance(10);
    assertThat(a.get("k")).isNull();
    assertThat(b.get("k")).isNull();
  }

  @Test
  void aCopyIsFetchedAgainAfterHeapTtl() {
    open("heap.ttl=2m");
    a.put("k", 1);
    advance(1);
    assertThat(a.getEntry("k").source()).isEqualTo("heap");
    advance(1);
    assertThat(a.getEntry("k").source()).isEqualTo("redis");
  }

  @Test
  void heapHitsKeepAnEntryAliveInRedis() {
    open("tti=2h");
    a.putAll(Map.of("hot", 1, "idle", 1));

    for (int i = 0; i < 5; i++) {
      advance(60);
      assertThat(a.getEntry("hot").source()).isEqualTo("heap");
    }

    assertThat(b.getAll(Set.of("hot", "idle"))).containsOnlyKeys("hot");
    advance(130);
    assertThat(a.get("hot")).isNull();
  }

  @Test
  void anotherNodesAccessesKeepAnEntryWhoseCopyExpired() {
    open("tti=2h");
    a.put("k", 1);
    advance(90);
    assertThat(b.get("k")).isEqualTo(1);
    advance(90);

    assertThat(a.get("k")).isEqualTo(1);
  }

  @Test
  void accessesDoNotExtendAnEntryPastItsTtl() {
    open("tti=2h ttl=270m");
    a.put("k", 1);
    for (int i = 0; i < 4; i++) {
      advance(60);
      assertThat((i % 2 == 0 ? a : b).get("k")).isEqualTo(1);
    }

    advance(40);

    assertThat(a.get("k")).isNull();
    assertThat(b.get("k")).isNull();
  }

  @ParameterizedTest
  @ValueSource(strings = {"redis.enabled=false", "redis.enabled=false heap.eviction=lru", ""})
  void expiredEntriesLeaveTheHeapUntouchedWithinAMinute(String settings) {
    open("ttl=10m " + settings);
    a.putAll(IntStream.range(0, 200).boxed().collect(Collectors.toMap(i -> "k" + i, i -> i)));
    advance(9);
    a.put("young", 1);
    Supplier<TerraceStatistics.Tier> heap = () -> a.statistics().tier("heap").orElseThrow();
    assertThat(heap.get().entries()).isEqualTo(201);

    advance(2);

    eventually(() -> heap.get().evictions().get("expired") == 200);
    assertThat(heap.get().entries()).isEqualTo(1);
    assertThat(heap.get().bytes()).isBetween(1L, 1000L);
  }
}
