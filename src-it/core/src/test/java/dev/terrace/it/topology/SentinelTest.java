package dev.terrace.it.topology;

import static dev.terrace.it.Caches.awaitState;
import static dev.terrace.it.Polling.eventually;
import static dev.terrace.it.topology.Checks.FAIL;
import static dev.terrace.it.topology.Checks.assertCoherent;
import static dev.terrace.it.topology.Checks.cutOff;
import static dev.terrace.it.topology.Checks.keysBySlot;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.InstanceOfAssertFactories.LIST;

import dev.terrace.TerraceCache;
import dev.terrace.TerraceCacheManager;
import dev.terrace.TerraceStatistics.State;
import dev.terrace.fixture.FaultProxy;
import dev.terrace.fixture.RedisSentinel;
import dev.terrace.fixture.RedisServer;
import dev.terrace.it.Logs;
import dev.terrace.it.Nodes;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import javax.cache.CacheException;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("process")
final class SentinelTest {
  private static final int CACHES = 100;

  @Test
  void invalidationsOfManyCachesOutliveAFailoverPastASilentSentinel() {
    try (RedisSentinel group = RedisSentinel.start();
        FaultProxy seed = FaultProxy.to(group.sentinels().get(1));
        Nodes nodes = new Nodes()) {
      // The one configured sentinel falls silent, so the node must have found the others.
      String oneSeed = "redis-sentinel://127.0.0.1:" + seed.port() + "/master";
      List<TerraceCache<String, String>> writers = caches(nodes.open(group.uri()));
      List<TerraceCache<String, String>> readers = caches(nodes.open(oneSeed));
      assertAllCoherent(writers, readers);
      assertThat(group.replica().calls("mget")).isZero();

      seed.all().blackHole().awaitHit();
      RedisServer former = group.primary();
      group.failover();
      eventually(() -> subscribers(group.primary(), nodes) == 2);
      assertThat(subscribers(former, nodes)).isZero();
      assertAllCoherent(writers, readers);
    }
  }

  @Test
  void aLaggingReplicaBringsNothingBackAfterACrash() {
    try (RedisSentinel group = RedisSentinel.start();
        Nodes bystanders = new Nodes();
        Nodes nodes = new Nodes()) {
      List<TerraceCache<String, String>> writers = caches(bystanders.open(group.uri()));
      List<TerraceCache<String, String>> readers = caches(bystanders.open(group.uri()));
      assertAllCoherent(writers, readers);
      TerraceCache<String, String> writer = nodes.cache(group.uri(), FAIL);
      writer.putAll(Map.of("overwritten", "old", "removed", "old"));
      cutOff(group.replica(), group.primary());
      writer.put("overwritten", "new");
      writer.remove("removed");
      // Nobody is left who remembers the lost writes.
      writer.getCacheManager().close();
      group.primary().kill();
      group.replica().resume();
      assertThat(keysBySlot(group.crashPrimary(), nodes).values()).singleElement(LIST).hasSize(2);

      TerraceCache<String, String> newcomer = nodes.cache(group.uri(), FAIL);
      awaitState(newcomer, State.CONNECTED);
      assertThat(newcomer.getAll(Set.of("overwritten", "removed"))).isEmpty();
      assertAllCoherent(writers, readers);
    }
  }

  @Test
  void silentOrMistakenSentinels() {
    try (RedisSentinel group = RedisSentinel.start();
        Nodes nodes = new Nodes();
        Logs logs = new Logs()) {
      group.sentinels().get(0).pause();
      TerraceCache<String, String> writer = nodes.cache(group.uri(), "redis.timeout=3s", FAIL);
      TerraceCache<String, String> reader = nodes.cache(group.uri(), "redis.timeout=3s", FAIL);
      assertThat(logs.complaints()).isEmpty();

      group.sentinels().forEach(RedisServer::pause);
      eventually(() -> logs.complaints().size() == 2);
      assertCoherent(writer, reader, 1);
      group.sentinels().forEach(RedisServer::resume);
      eventually(() -> logs.text().contains("Failovers are being followed again"));
      assertThat(logs.complaints()).hasSize(2).allMatch(line -> line.contains("would go unseen"));

      Map.of(
              group.uri() + "-misspelt",
              "No such master with that name",
              group.sentinels().get(0).uri(),
              "use a redis-sentinel:// URI",
              "redis-sentinel://" + group.primary().address() + "/master",
              "is not a sentinel",
              "redis-cluster://" + group.primary().address(),
              "cluster support disabled")
          .forEach(
              (uri, cause) ->
                  assertThatThrownBy(() -> nodes.cache(uri))
                      .isInstanceOf(CacheException.class)
                      .hasMessageContaining(cause));
    }
  }

  @Test
  void aSentinelThatIsOutOfDateIsNotBelieved() {
    try (RedisServer former = RedisServer.start();
        RedisServer present = RedisServer.start();
        RedisServer behind = RedisSentinel.loneSentinel(former, 1);
        RedisServer ahead = RedisSentinel.loneSentinel(present, 2);
        Nodes nodes = new Nodes()) {
      ahead.pause();
      String uri = "redis-sentinel://" + behind.address() + "," + ahead.address() + "/master";
      TerraceCache<String, String> cache = nodes.cache(uri);
      ahead.resume();
      eventually(() -> subscribers(present, nodes) == 1);
      awaitState(cache, State.CONNECTED);
      cache.put("k", "v");
      assertThat(keysBySlot(present, nodes)).hasSize(1);
      assertThat(keysBySlot(former, nodes)).isEmpty();
    }
  }

  private static long subscribers(RedisServer server, Nodes nodes) {
    return server.call(redis -> redis.pubsubChannels(nodes.namespace() + "*acks*")).size();
  }

  private static List<TerraceCache<String, String>> caches(TerraceCacheManager manager) {
    return IntStream.range(0, CACHES)
        .mapToObj(i -> manager.createCache("cache" + i, new MutableConfiguration<String, String>()))
        .toList();
  }

  private static void assertAllCoherent(
      List<TerraceCache<String, String>> writers, List<TerraceCache<String, String>> readers) {
    for (int i = 0; i < CACHES; i++) {
      assertCoherent(writers.get(i), readers.get(i), 1);
    }
  }
}
