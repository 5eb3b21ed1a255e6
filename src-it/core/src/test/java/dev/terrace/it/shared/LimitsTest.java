package dev.terrace.it.shared;

import static dev.terrace.it.Caches.settings;
import static dev.terrace.it.Polling.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.terrace.TerraceCache;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import javax.cache.Cache;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Oversize keys and values are refused in every topology, and leave no old value. */
class LimitsTest extends TwoNodes {
  private static final String LARGE = "x".repeat(2000);

  @ParameterizedTest
  @ValueSource(strings = {"", "write-mode=async", "heap.enabled=false", "redis.enabled=false"})
  void anOversizeValueIsRefusedAndTheOldOneRemoved(String settings) {
    List<TerraceCache<String, Object>> caches = onBoth(settings("max-value-size=1KB " + settings));
    Cache<String, Object> writing = caches.get(1);
    List<Consumer<Object>> writes =
        List.of(
            value -> writing.put("k", value),
            value -> writing.putAll(Map.of("k", value)),
            value -> writing.getAndPut("k", value),
            value -> writing.replace("k", "old", value),
            value ->
                writing.invoke(
                    "k",
                    (entry, arguments) -> {
                      entry.setValue(value);
                      return null;
                    }));
    for (Object value : List.of(LARGE, new byte[2000], new ArrayList<>(List.of(LARGE)))) {
      for (Consumer<Object> write : writes) {
        writing.getAndPut("k", "old");
        eventually(() -> "old".equals(caches.get(0).get("k")));

        assertThatIllegalArgumentException()
            .isThrownBy(() -> write.accept(value))
            .withMessageContaining("max-value-size");

        assertThat(writing.get("k")).isNull();
        eventually(() -> caches.get(0).get("k") == null);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "write-mode=async",
        "redis.enabled=false",
        "redis.enabled=false store-by-value=false"
      })
  void anOversizeKeyIsRefused(String settings) {
    TerraceCache<Object, String> cache = on(nodeA, "max-key-size=1KB " + settings);

    for (Object key : List.of("x".repeat(1025), "é".repeat(513), List.of(LARGE))) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> cache.put(key, "v"))
          .withMessageContaining("max-key-size");
      assertThatIllegalArgumentException()
          .isThrownBy(() -> cache.get(key))
          .withMessageContaining("max-key-size");
    }
    cache.put("x".repeat(1024), "v");
    assertThat(cache).extracting(Cache.Entry::getKey).containsExactly("x".repeat(1024));
  }

  @Test
  void theOtherEntriesOfABulkPutAreStored() {
    TerraceCache<String, String> cache = on(nodeA, "max-value-size=1KB");

    assertThatIllegalArgumentException()
        .isThrownBy(() -> cache.putAll(Map.of("large", LARGE, "small", "v")));

    assertThat(cache.getAll(Set.of("large", "small"))).containsOnlyKeys("small");
  }
}
