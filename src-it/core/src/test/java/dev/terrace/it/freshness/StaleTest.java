package dev.terrace.it.freshness;

import static dev.terrace.it.Caches.source;
import static dev.terrace.it.Caches.tier;
import static dev.terrace.it.Polling.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.terrace.TerraceCache;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import javax.cache.Cache;
import javax.cache.processor.MutableEntry;
import org.junit.jupiter.api.Test;

class StaleTest extends Rig {
  private static final String STALE = "ttl=1000s stale-if-error=500s";

  @Everywhere
  void anExpiredValueStandsInForABoundedTime(Where where) {
    Pair<String> cache = loaded(where, STALE);
    cache.a().get("k");
    origin.down = true;
    pass(1300);

    assertThat(source(cache.a(), "k")).isEqualTo("stale");
    assertThat(cache.b().get("k")).isEqualTo("one");
    assertThat(cache.b().getAll(Set.of("k"))).containsEntry("k", "one");
    assertThat(cache.count("stale-served")).isEqualTo(3);
    assertThat(cache.b().containsKey("k")).isFalse();
    assertThat(cache.b().iterator().hasNext()).isFalse();
    pass(201);
    assertThatThrownBy(() -> cache.a().get("k")).hasRootCauseMessage("The origin is down");
    assertThatThrownBy(() -> cache.b().get("k")).hasRootCauseMessage("The origin is down");
  }

  @Test
  void aFailingOriginIsLeftAloneForLongerAndLonger() {
    TerraceCache<String, String> cache = loaded(Where.HEAP, STALE).a();
    cache.get("k");
    origin.down = true;
    pass(1000);
    List<Integer> triedAt = new ArrayList<>();
    for (int second = 0; second < 16; second++) {
      origin.calls.clear();
      assertThat(cache.get("k")).isEqualTo("one");
      if (!origin.calls.isEmpty()) {
        triedAt.add(second);
      }
      pass(1);
    }

    assertThat(triedAt).containsExactly(0, 1, 3, 7, 15);
  }

  @Everywhere
  void aRemovedValueIsNeverServed(Where where) {
    Map<String, Consumer<Cache<String, String>>> removals =
        Map.of(
            "remove", node -> node.remove("k"),
            "getAndRemove", node -> node.getAndRemove("k"),
            "removeKeys", node -> node.removeAll(Set.of("k")),
            "removeAll", Cache::removeAll,
            "clear", Cache::clear,
            "invoke", node -> node.invoke("k", StaleTest::remove));
    for (String mode : List.of("sync", "async")) {
      removals.forEach(
          (call, removal) -> {
            Pair<String> cache =
                pair(where, call + mode, loading(STALE + " write-mode=" + mode, origin));
            origin.down = false;
            cache.a().get("k");
            origin.down = true;
            pass(1001);
            assertThat(source(cache.a(), "k")).isEqualTo("stale");
            removal.accept(cache.b());

            assertThatThrownBy(() -> cache.b().get("k"), call).hasMessageContaining("down");
            // Iteration first sends the queued writes.
            assertThat(cache.b()).isEmpty();
            assertThatThrownBy(() -> cache.a().get("k"), call).hasMessageContaining("down");
          });
    }
  }

  private static Object remove(MutableEntry<String, String> entry, Object... arguments) {
    entry.remove();
    return "";
  }

  @Everywhere
  void aValueThatIsOverwrittenWhileItsLoaderFailsIsNotServed(Where where) {
    Pair<String> cache = loaded(where, STALE);
    cache.a().get("k");
    origin.down = true;
    origin.hold();
    pass(1001);
    CompletableFuture<String> read = CompletableFuture.supplyAsync(() -> cache.a().get("k"));
    eventually(() -> origin.calls.size() == 2);
    cache.b().put("k", "mine");
    origin.resume();

    assertThat(read.join()).isEqualTo("mine");
  }

  @Everywhere
  void aSlowLoadGoesOnBehindTheExpiredValue(Where where) {
    Pair<String> cache = loaded(where, STALE + " soft-timeout=20ms");
    cache.a().get("k");
    origin.rows.put("k", "two");
    origin.hold();
    pass(1001);

    assertThat(cache.a().get("k")).isEqualTo("one");
    assertThat(source(cache.b(), "k")).isEqualTo("stale");
    origin.resume();
    eventually(() -> cache.b().containsKey("k"));
    assertThat(cache.b().get("k")).isEqualTo("two");
    assertThat(origin.calls).containsExactly("k", "k?");
  }

  @Everywhere
  void aValueThatTheOriginHasDroppedIsNotServedLater(Where where) {
    Pair<String> cache = loaded(where, STALE);
    cache.a().get("k");
    origin.rows.clear();
    pass(1001);
    assertThat(cache.b().get("k")).isNull();
    origin.down = true;

    assertThatThrownBy(() -> cache.a().get("k")).hasMessageContaining("down");
  }

  @Everywhere
  void theHeapLetsGoOfAValueWhenItsGraceIsOver(Where where) {
    Pair<String> cache = loaded(where, STALE);
    cache.a().get("k");
    pass(1501);

    eventually(() -> tier(cache.a(), "heap").entries() == 0);
  }
}
