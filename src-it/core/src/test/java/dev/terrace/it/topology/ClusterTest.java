package dev.terrace.it.topology;

import static dev.terrace.it.Caches.entries;
import static dev.terrace.it.Polling.eventually;
import static dev.terrace.it.topology.Checks.FAIL;
import static dev.terrace.it.topology.Checks.NO_HEAP;
import static dev.terrace.it.topology.Checks.keysBySlot;
import static dev.terrace.it.topology.Checks.redissonFile;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.terrace.TerraceCache;
import dev.terrace.fixture.CommandCount;
import dev.terrace.fixture.Fault;
import dev.terrace.fixture.FaultProxy;
import dev.terrace.fixture.Frame;
import dev.terrace.fixture.RedisCluster;
import dev.terrace.fixture.RedisServer;
import dev.terrace.it.Nodes;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import javax.cache.Cache;
import javax.cache.CacheException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A Cluster whose nodes all stay up. */
@Tag("process")
final class ClusterTest {
  private static RedisCluster cluster;

  private final Nodes nodes = new Nodes();

  @BeforeAll
  static void start() {
    cluster = RedisCluster.start(3, 0, "--cluster-node-timeout", "60000");
  }

  @AfterAll
  static void stop() {
    cluster.close();
  }

  @AfterEach
  void closeNodes() {
    nodes.close();
  }

  @Test
  void oneCacheIsSpreadOverAllShardsFromOneSeed() {
    String seed = "redis-cluster://" + cluster.primary(0).address();
    nodes.<String, String>cache(seed, FAIL).putAll(entries(3000, "v"));

    int slots = 0;
    for (RedisServer shard : cluster.primaries()) {
      Map<Integer, List<String>> keys = keysBySlot(shard, nodes);
      assertThat(keys.values().stream().mapToInt(List::size).sum()).isBetween(700, 1300);
      slots += keys.size();
    }
    assertThat(slots).isEqualTo(48);
  }

  @Test
  void iterationAndClearReachEveryShard() {
    TerraceCache<String, String> writer = nodes.cache(cluster.uri(), FAIL);
    TerraceCache<String, String> reader = nodes.cache(cluster.uri(), FAIL);
    Map<String, String> all = entries(3000, "v");
    writer.putAll(all);

    assertThat(reader).extracting(Cache.Entry::getKey).hasSize(3000).doesNotHaveDuplicates();
    assertThat(reader.getAll(all.keySet())).isEqualTo(all);

    writer.clear();
    assertThat(writer.iterator().hasNext()).isFalse();
    eventually(() -> reader.getAll(all.keySet()).isEmpty());
    for (RedisServer shard : cluster.primaries()) {
      eventually(() -> keysBySlot(shard, nodes).isEmpty());
    }
  }

  @Test
  void aBulkCallIsSentToEveryShardBeforeAnyAnswers(@TempDir Path directory) throws Exception {
    List<FaultProxy> proxies = cluster.primaries().stream().map(FaultProxy::to).toList();
    StringBuilder yaml =
        new StringBuilder(
            """
            clusterServersConfig:
              nodeAddresses: ["%s"]
              natMapper: !<org.redisson.config.HostPortNatMapper>
                hostsPortMap:
            """
                .formatted(proxies.get(0).uri()));
    for (int i = 0; i < proxies.size(); i++) {
      yaml.append(
          "      \"%s\": \"127.0.0.1:%d\"\n"
              .formatted(cluster.primary(i).address(), proxies.get(i).port()));
    }
    try {
      List<String> settings = new ArrayList<>(List.of(NO_HEAP));
      settings.addAll(List.of(redissonFile(directory, nodes, yaml.toString())));
      TerraceCache<String, String> cache = nodes.cache("", settings.toArray(String[]::new));
      Map<String, String> all = entries(1000, "v");
      assertOneRoundTripPerShard(proxies, () -> cache.putAll(all));
      assertOneRoundTripPerShard(
          proxies, () -> assertThat(cache.getAll(all.keySet())).isEqualTo(all));
      assertOneRoundTripPerShard(proxies, () -> cache.removeAll(all.keySet()));
    } finally {
      nodes.close();
      proxies.forEach(FaultProxy::close);
    }
  }

  private static void assertOneRoundTripPerShard(List<FaultProxy> proxies, Runnable bulkCall) {
    // Writes name their keys' leases, which the sweep in the background does not.
    Predicate<Frame> aboutEntries = command -> command.is("mget") || command.mentions("!s:k");
    List<CommandCount> counts = proxies.stream().map(each -> each.count(aboutEntries)).toList();
    List<Fault> held = proxies.stream().map(each -> each.holdReply(aboutEntries)).toList();
    CompletableFuture<Void> call = CompletableFuture.runAsync(bulkCall);
    eventually()
        .untilAsserted(
            () -> assertThat(counts).extracting(CommandCount::commands).containsOnly(16L));
    assertThat(call).isNotDone();
    held.forEach(Fault::release);
    call.join();
    assertThat(counts).extracting(CommandCount::commands).containsExactly(16L, 16L, 16L);
  }

  @Test
  void strictReadsSeeEveryWriteAndHitTheHeap() {
    String strict = "defaults.consistency=strict";
    TerraceCache<String, String> writer = nodes.cache(cluster.uri(), strict);
    TerraceCache<String, String> reader = nodes.cache(cluster.uri(), strict);
    Map<String, String> all = entries(200, "old");
    writer.putAll(all);
    for (String key : all.keySet()) {
      eventually(() -> reader.getEntry(key).source().equals("heap"));
      writer.put(key, "new");
      assertThat(reader.get(key)).isEqualTo("new");
    }
  }

  @Test
  void reshardingUnderLoadLosesNothing() throws Exception {
    String strict = "defaults.consistency=strict";
    TerraceCache<String, String> writer = nodes.cache(cluster.uri(), strict, FAIL);
    TerraceCache<String, String> reader = nodes.cache(cluster.uri(), strict, FAIL);
    Map<String, String> resting = entries(1000, "resting");
    writer.putAll(resting);
    List<Integer> slots = keysBySlot(cluster.primary(0), nodes).keySet().stream().limit(2).toList();
    AtomicBoolean done = new AtomicBoolean();
    AtomicInteger rounds = new AtomicInteger();
    CompletableFuture<Void> load =
        CompletableFuture.runAsync(
            () -> {
              while (!done.get()) {
                Map<String, String> hot = new HashMap<>();
                IntStream.range(0, 300).forEach(i -> hot.put("hot" + i, "v" + rounds.get()));
                writer.putAll(hot);
                assertThat(reader.getAll(hot.keySet()).values())
                    .hasSameSizeAs(hot.values())
                    .containsOnly("v" + rounds.get());
                rounds.incrementAndGet();
              }
            });
    try {
      for (int shard : new int[] {1, 0}) {
        for (int slot : slots) {
          RedisServer source = cluster.primary(cluster.shardOf(slot));
          source.resetStats();
          cluster.moveSlot(
              slot, shard, () -> eventually(() -> load.isDone() || redirected(source)));
          int seen = rounds.get();
          eventually(() -> load.isDone() || rounds.get() > seen + 1);
        }
      }
    } finally {
      done.set(true);
    }
    load.get();

    TerraceCache<String, String> newcomer = nodes.cache(cluster.uri(), FAIL);
    assertThat(newcomer.getAll(resting.keySet()).size()).isEqualTo(resting.size());
  }

  private static boolean redirected(RedisServer source) {
    String errors = source.call(redis -> redis.info("errorstats"));
    return errors.contains("errorstat_ASK") || errors.contains("errorstat_TRYAGAIN");
  }

  @Test
  void aPlainUriForAClusterIsAnError() {
    assertThatThrownBy(() -> nodes.cache(cluster.primary(0).uri()))
        .isInstanceOf(CacheException.class)
        .hasMessageContaining("use a redis-cluster:// URI");
  }
}
