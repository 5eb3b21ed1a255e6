package dev.terrace.it.faults;

import static dev.terrace.it.Polling.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.terrace.TerraceStatistics.State;
import java.util.List;
import java.util.Set;
import javax.cache.CacheException;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A Redis that is full may lose entries, but never keeps one that was replaced. */
final class MaxMemoryTest extends FaultRig {
  private static final String BALLAST = "x".repeat(20_000);
  private static final int KEYS = 150;

  private void limit(String policy, long headroom) {
    String used =
        redis
            .call(client -> client.info("memory"))
            .replaceFirst("(?s).*\nused_memory:(\\d+).*", "$1");
    redis.run(client -> client.configSet("maxmemory-policy", policy));
    redis.run(client -> client.configSet("maxmemory", "" + (Long.parseLong(used) + headroom)));
  }

  @ParameterizedTest
  @ValueSource(strings = {"volatile-ttl", "allkeys-lru", "noeviction"})
  void noOldValueSurvivesAnOverwrite(String policy) {
    Node writer = node(BOUNDED, "defaults.ttl=1h");
    Node reader = node(BOUNDED);
    for (int i = 0; i < KEYS; i++) {
      writer.put("k" + i, "old");
      assertThat(reader.get("k" + i)).isEqualTo("old");
    }
    limit(policy, 1 << 20);
    for (int i = 0; i < KEYS; i++) {
      writer.put("k" + i, BALLAST);
    }
    pass(STALENESS);

    Node newcomer = node();
    int lost = 0;
    for (int i = 0; i < KEYS; i++) {
      for (Node node : List.of(writer, reader, newcomer)) {
        assertThat(node.get("k" + i)).isNotEqualTo("old");
      }
      lost += isStored("k" + i) ? 0 : 1;
    }
    assertThat(lost).as("entries that did not fit").isPositive();
    assertThat(writer.cache().statistics().state()).isEqualTo(State.CONNECTED);
  }

  @ParameterizedTest
  @ValueSource(strings = {"volatile-ttl", "noeviction"})
  void aRedisWithNothingToEvictStillRemovesAndLoads(String policy) {
    Node writer = node();
    Node failing = node(FAIL);
    Node reader = node("defaults.max-staleness=1h");
    for (String key : List.of("put", "failed", "removed", "cleared")) {
      writer.put(key, "old");
      reader.warm(key, "old");
    }
    limit(policy, -500_000);

    writer.put("put", "new");
    assertThat(writer.tier("redis").errors()).isOne();
    assertThatThrownBy(() -> failing.put("failed", "new"))
        .isInstanceOf(CacheException.class)
        .hasMessageContaining("maxmemory");
    assertThat(writer.cache().remove("removed")).isTrue();
    eventually(() -> reader.cache().getAll(Set.of("put", "failed", "removed")).isEmpty());
    assertThat(failing.get("failed")).isNull();
    assertThat(node(loading(key -> "loaded")).get("absent")).isEqualTo("loaded");
    writer.cache().clear();
    eventually(() -> reader.get("cleared") == null);

    redis.run(client -> client.configSet("maxmemory", "0"));
    writer.put("put", "fits");
    reader.warm("put", "fits");
  }
}
