package dev.terrace.it.freshness;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import javax.cache.Cache;

class AdmissionTest extends Rig {
  private static final String LARGE = "x".repeat(5000);

  @Everywhere
  void aLargeValueEntersOnItsSecondRequestFromAnyNode(Where where) {
    Pair<String> cache = loaded(where, "admission=second-request");
    origin.rows.putAll(Map.of("large", LARGE, "bulk", LARGE));
    assertThat(cache.a().get("large")).isEqualTo(LARGE);
    assertThat(cache.a().getAll(Set.of("bulk", "k"))).hasSize(2);
    cache.a().put("put", LARGE);
    assertThat(cache.b()).extracting(Cache.Entry::getKey).containsOnly("k", "put");

    cache.b().getAll(Set.of("large", "bulk"));
    assertThat(cache.a()).hasSize(4);
    assertThat(cache.count("admissions-refused")).isEqualTo(2);
  }

  @Everywhere
  void aLargeValueEntersIfItsLoadWasCostly(Where where) {
    Pair<String> cache = loaded(where, "admission=cost admission-min-cost=100s");
    origin.rows.put("k", LARGE);
    cache.a().get("k");
    assertThat(cache.b().containsKey("k")).isFalse();

    loadsTake(101);
    cache.a().get("k");
    assertThat(cache.b().containsKey("k")).isTrue();
  }

  @Everywhere
  void theBarRisesWhileTheHeapEvicts(Where where) {
    Pair<String> cache =
        loaded(
            where, "admission=cost admission-min-cost=100s heap.max-entries=10 heap.eviction=lru");
    origin.rows.putAll(Map.of("before", LARGE, "after", LARGE, "dear", LARGE));
    loadsTake(150);
    cache.a().get("before");
    assertThat(cache.a().containsKey("before")).isTrue();
    IntStream.range(0, 200).forEach(i -> cache.a().put("filler" + i, "v"));

    cache.a().get("after");
    assertThat(cache.a().containsKey("after")).isFalse();
    loadsTake(401);
    cache.a().get("dear");
    assertThat(cache.a().containsKey("dear")).isTrue();
  }

  @Everywhere
  void aRefusedValueStillEndsTheOldOne(Where where) {
    Pair<String> cache =
        loaded(where, "admission=cost admission-min-cost=100s ttl=1000s stale-if-error=1h");
    cache.a().get("k");
    origin.rows.put("k", LARGE);
    pass(1001);
    assertThat(cache.b().get("k")).isEqualTo(LARGE);
    origin.down = true;

    assertThatThrownBy(() -> cache.a().get("k")).hasMessageContaining("down");
  }

  private void loadsTake(long seconds) {
    origin.onValue =
        answer -> {
          skipped.addAndGet(SECONDS.toNanos(seconds));
          return answer;
        };
  }
}
