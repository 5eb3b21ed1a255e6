package dev.terrace.it.shared;

import static dev.terrace.it.Caches.awaitCopy;
import static dev.terrace.it.Caches.entries;
import static dev.terrace.it.Caches.settings;
import static dev.terrace.it.Polling.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.TerraceCache;
import dev.terrace.TerraceCacheManager;
import dev.terrace.TerraceStatistics;
import dev.terrace.fixture.CommandCount;
import dev.terrace.fixture.FaultProxy;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import javax.cache.Cache;
import javax.cache.processor.EntryProcessor;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Atomic operations lose no update, with eight threads on two nodes. */
class AtomicTest extends TwoNodes {
  private static final int THREADS = 8;

  static final EntryProcessor<String, Integer, Integer> INCREMENT =
      (entry, arguments) -> {
        entry.setValue(entry.exists() ? entry.getValue() + 1 : 1);
        return entry.getValue();
      };

  /** Runs rounds on every thread, and returns the results that are not null. */
  private List<Integer> race(
      List<TerraceCache<String, Integer>> caches,
      int rounds,
      BiFunction<Cache<String, Integer>, Integer, Integer> round) {
    return inParallel(
            THREADS,
            thread ->
                IntStream.range(0, rounds)
                    .mapToObj(i -> round.apply(caches.get(thread % 2), i))
                    .filter(Objects::nonNull)
                    .toList())
        .stream()
        .flatMap(List::stream)
        .sorted()
        .toList();
  }

  private static List<Integer> range(int from, int to) {
    return IntStream.range(from, to).boxed().toList();
  }

  @ParameterizedTest
  @ValueSource(strings = {"write-mode=async", "heap.enabled=false", "redis.enabled=false"})
  void everyIncrementCountsOnce(String settings) {
    List<TerraceCache<String, Integer>> caches = onBoth(settings(settings));

    assertThat(race(caches, 50, (cache, i) -> cache.invoke("n", INCREMENT)))
        .isEqualTo(range(1, 401));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "redis.enabled=false"})
  void eachKeyIsWonOnceAndTakenOnce(String settings) {
    List<TerraceCache<String, Integer>> caches = onBoth(settings(settings));
    List<Integer> all = range(0, 40);

    assertThat(race(caches, 40, (cache, i) -> cache.putIfAbsent("k" + i, i) ? i : null))
        .isEqualTo(all);
    assertThat(race(caches, 40, (cache, i) -> cache.replace("k" + i, i, -1) ? i : null))
        .isEqualTo(all);
    assertThat(race(caches, 40, (cache, i) -> cache.remove("k" + i, -1) ? i : null)).isEqualTo(all);
    all.forEach(i -> caches.get(0).put("k" + i, i));
    assertThat(race(caches, 40, (cache, i) -> cache.getAndRemove("k" + i))).isEqualTo(all);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "redis.enabled=false"})
  void exchangesHandEachValueToExactlyOneCaller(String settings) {
    List<TerraceCache<String, Integer>> caches = onBoth(settings(settings));
    AtomicInteger values = new AtomicInteger();
    caches.get(0).put("k", 0);

    List<Integer> seen =
        new ArrayList<>(
            race(
                caches,
                30,
                (cache, i) ->
                    i % 2 == 0
                        ? cache.getAndPut("k", values.incrementAndGet())
                        : cache.getAndReplace("k", values.incrementAndGet())));
    seen.add(caches.get(0).getAndRemove("k"));

    assertThat(seen).containsExactlyInAnyOrderElementsOf(range(0, 241));
  }

  @Test
  void aStaleCopyDecidesNothing() {
    TerraceCache<String, Integer> a = on(nodeA);
    TerraceCache<String, Integer> b = on(nodeB);
    a.put("n", 1);
    awaitCopy(a, "n");
    proxy.subscribers().fromRedis().stall();
    b.put("n", 10);

    assertThat(a.get("n")).isEqualTo(1);
    assertThat(a.invoke("n", INCREMENT)).isEqualTo(11);
    b.put("n", 20);
    assertThat(a.remove("n", 11)).isFalse();
    b.remove("n");
    assertThat(a.putIfAbsent("n", 30)).isTrue();
  }

  @Test
  void conditionalWritesInAnOutageLeaveNoOldValueInRedis() {
    TerraceCache<String, String> shared = on(nodeB, "heap.enabled=false");
    Map<String, String> entries = entries(5, "old");
    try (FaultProxy network = FaultProxy.to(redis);
        TerraceCacheManager node = nodes.open(network.uri(), PATIENT, "redis.timeout=5s")) {
      TerraceCache<String, String> cache = on(node);
      cache.putAll(entries);
      network.refuse();
      network.all().cut();
      eventually(() -> cache.statistics().state() == TerraceStatistics.State.DEGRADED);

      assertThat(cache.replace("k1", "new")).isFalse();
      assertThat(cache.replace("k2", "old", "new")).isFalse();
      assertThat(cache.getAndReplace("k3", "new")).isNull();
      assertThat(cache.remove("k4", "old")).isFalse();
      assertThat(cache.get("k1")).isNull();
      network.heal();

      eventually(() -> shared.getAll(entries.keySet()).keySet().equals(Set.of("k0")));
    }
  }

  @Test
  void aProcessorThatOnlyReadsACopyCostsNoRoundTrip() {
    TerraceCache<String, Integer> a = on(nodeA);
    a.put("n", 7);
    awaitCopy(a, "n");
    CommandCount count = countCommands();

    assertThat(a.<Integer>invoke("n", (entry, arguments) -> entry.getValue())).isEqualTo(7);
    assertThat(count.commands()).isZero();

    a.invoke("n", INCREMENT);
    assertThat(count.commands()).isEqualTo(1);
  }
}
