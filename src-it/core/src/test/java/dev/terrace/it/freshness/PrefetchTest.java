package dev.terrace.it.freshness;

import static dev.terrace.it.Caches.counter;
import static dev.terrace.it.Caches.source;
import static dev.terrace.it.Caches.tier;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.TerraceCache;
import dev.terrace.fixture.CommandCount;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import javax.cache.Cache;
import org.junit.jupiter.api.Test;

class PrefetchTest extends Rig {
  private static final int KEYS = 600;

  private Pair<String> filled() {
    Pair<String> cache =
        loaded(Where.REDIS, "prefetch=true heap.max-entries=100 heap.eviction=lru");
    cache.b().putAll(IntStream.range(0, KEYS).boxed().collect(toMap(i -> "k" + i, i -> "v")));
    catchUp();
    return cache;
  }

  private static void walk(Cache<String, String> cache, int times) {
    IntStream.range(0, times * KEYS).forEach(i -> cache.get("k" + i % KEYS));
  }

  @Test
  void likelySuccessorsShareTheRoundTripOfAMiss() {
    TerraceCache<String, String> cache = filled().a();
    walk(cache, 3);
    long misses = tier(cache, "heap").misses();
    long used = counter(cache, "prefetches-used");
    CommandCount count = proxy.count(command -> command.mentions(name));
    walk(cache, 1);

    assertThat(count.commands())
        .isEqualTo(tier(cache, "heap").misses() - misses)
        .isLessThan(KEYS / 4);
    assertThat(counter(cache, "prefetches-used") - used).isGreaterThan(KEYS / 2);
  }

  @Test
  void aGuessIsNeverLoadedAndIsInvalidatedLikeAnyCopy() {
    Pair<String> cache = filled();
    walk(cache.a(), 3);
    cache.b().remove("k302");
    cache.a().get("k300");
    cache.b().put("k301", "new");
    catchUp();

    assertThat(source(cache.a(), "k303")).isEqualTo("heap");
    assertThat(cache.a().get("k301")).isEqualTo("new");
    assertThat(origin.calls).isEmpty();
  }

  @Test
  void eachThreadHasItsOwnSequence() throws Exception {
    TerraceCache<String, String> cache = filled().a();
    ExecutorService other = Executors.newSingleThreadExecutor();
    Random turns = new Random(1);
    int[] steps = new int[2];
    long misses = 0;
    try {
      for (int i = 0; i < 5 * KEYS; i++) {
        misses = i == 4 * KEYS ? tier(cache, "heap").misses() : misses;
        int walker = turns.nextInt(2);
        // Cycles of different lengths, so that the two never meet in the same way twice.
        int step = steps[walker]++;
        String key = "k" + (walker == 0 ? step % 170 : 170 + step % 270);
        assertThat(walker == 0 ? cache.get(key) : other.submit(() -> cache.get(key)).get())
            .isEqualTo("v");
      }
    } finally {
      other.shutdown();
    }

    assertThat(tier(cache, "heap").misses() - misses).isLessThan(KEYS / 6);
  }

  @Test
  void itStopsWhenItsGuessesStopComingTrue() {
    TerraceCache<String, String> cache = filled().a();
    walk(cache, 3);
    assertThat(counter(cache, "prefetches")).isPositive();
    cache.putAll(IntStream.range(0, 20_000).boxed().collect(toMap(i -> "r" + i, i -> "v")));
    Random random = new Random(1);
    random.ints(6000, 0, 20_000).forEach(i -> cache.get("r" + i));
    long fetched = counter(cache, "prefetches");
    random.ints(500, 0, 20_000).forEach(i -> cache.get("r" + i));

    assertThat(counter(cache, "prefetches")).isEqualTo(fetched);
  }
}
