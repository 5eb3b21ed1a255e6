package dev.terrace.it.shared;

import static dev.terrace.it.Caches.entries;
import static dev.terrace.it.Caches.tier;
import static dev.terrace.it.Polling.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.TerraceCache;
import dev.terrace.TerraceCacheManager;
import dev.terrace.fixture.CommandCount;
import dev.terrace.fixture.Fault;
import dev.terrace.fixture.FaultProxy;
import dev.terrace.it.Caches;
import dev.terrace.it.Nodes;
import java.util.Map;
import java.util.function.Supplier;
import javax.cache.Cache;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What bulk calls and clearing cost. */
class BulkTest extends TwoNodes {
  @Test
  void bulkCallsTakeFewCommands() {
    TerraceCache<String, String> a = on(nodeA, "heap.enabled=false");
    Map<String, String> entries = entries(2000, "v");

    CommandCount puts = countCommands();
    a.putAll(entries);
    assertThat(puts.commands()).isBetween(1L, 40L);

    CommandCount reads = proxy.count(command -> command.is("mget", "get"));
    assertThat(a.getAll(entries.keySet())).isEqualTo(entries);
    assertThat(reads.commands()).isBetween(1L, 20L);

    CommandCount removes = countCommands();
    a.removeAll(entries.keySet());
    assertThat(removes.commands()).isBetween(1L, 40L);
    assertThat(a.getAll(entries.keySet())).isEmpty();
  }

  @Test
  void aBulkLoadTakesFewCommandsAndLoaderCalls() {
    Source source = new Source(key -> key.endsWith("0") ? "v" : null);
    TerraceCache<String, String> a = on(nodeA, source.readThrough(""));

    assertThat(a.getAll(entries(1000, "").keySet())).hasSize(100);

    assertThat(source.bulkCalls).hasValue(1);
    assertThat(tier(a, "redis").roundTrips()).isEqualTo(3);
  }

  @ParameterizedTest
  @CsvSource({"10, false", "3000, false", "3000, true"})
  void clearingTakesOneCommandAndOldKeysAreReclaimed(int size, boolean removeAll) {
    Map<String, String> entries = entries(size, "v");
    // Nodes of its own, so that no earlier request for reclaiming is pending.
    try (Nodes own = new Nodes();
        FaultProxy counted = FaultProxy.to(redis)) {
      try (TerraceCacheManager filler = own.open(redis.uri())) {
        this.<String, String>on(filler).putAll(entries);
      }
      TerraceCache<String, String> cache =
          own.open(counted.uri()).createCache(name, Caches.<String, String>settings(""));
      Supplier<Integer> stored =
          () -> redis.call(client -> client.keys(own.namespace() + ":" + name + ":*:s:*")).size();
      Fault reclaiming = counted.holdCommand(command -> command.is("scan"));
      CommandCount count = counted.count(this::isForCache);

      if (removeAll) {
        cache.removeAll();
      } else {
        cache.clear();
      }

      assertThat(count.commands()).isEqualTo(1);
      assertThat(stored.get()).isEqualTo(size);
      reclaiming.release();
      assertThat(cache.getAll(entries.keySet())).isEmpty();
      cache.put("k0", "after");
      eventually(() -> stored.get() == 1);
      assertThat(cache).extracting(Cache.Entry::getValue).containsExactly("after");
    }
  }
}
