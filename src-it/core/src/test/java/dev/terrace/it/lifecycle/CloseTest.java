package dev.terrace.it.lifecycle;

import static dev.terrace.it.Polling.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.fixture.ChildJvm;
import dev.terrace.fixture.RedisCluster;
import dev.terrace.fixture.RedisSentinel;
import dev.terrace.fixture.RedisServer;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import redis.clients.jedis.Jedis;

/** Runs in JVMs of their own, where any new thread or MBean is Terrace's. */
@Tag("process")
final class CloseTest {
  @Test
  void oneServer() {
    // Logging in starts Redisson's timer thread.
    try (RedisServer server = RedisServer.start("--requirepass", "secret")) {
      assertNothingRemains("redis://:secret@" + server.address(), List.of(server));
    }
  }

  @Test
  void cluster() {
    try (RedisCluster cluster = RedisCluster.start(2, 0, "--cluster-node-timeout", "60000")) {
      assertNothingRemains(cluster.uri(), cluster.nodes());
    }
  }

  @Test
  void sentinel() {
    try (RedisServer server = RedisServer.start();
        RedisServer sentinel = RedisSentinel.loneSentinel(server, 0)) {
      assertNothingRemains(
          "redis-sentinel://" + sentinel.address() + "/master", List.of(server, sentinel));
    }
  }

  private static void assertNothingRemains(String uri, List<RedisServer> servers) {
    // The last leaves its manager open, which must not keep the JVM from exiting.
    List<String> arguments = List.of(uri, "bundled twice", "listener", "outage", "never");
    try (ChildJvm child =
        ChildJvm.of(LeftoverFinder.class)
            .flags("-XX:+UseSerialGC", "-XX:SoftRefLRUPolicyMSPerMB=0")
            .start(arguments.toArray(String[]::new))) {
      for (String way : arguments.subList(1, arguments.size() - 1)) {
        if (way.equals("outage")) {
          child.expect("> ready for the outage");
          servers.forEach(RedisServer::pause);
          child.send("");
        }
        assertThat(child.expect("> ")).as(way).isEqualTo("threads [], beans []");
        servers.forEach(RedisServer::resume);
        eventually().untilAsserted(() -> assertThat(clients(servers)).isEmpty());
        child.send("");
        assertThat(child.expect("> ")).as(way).isEqualTo("loader collected");
        child.send("");
      }
      assertThat(child.awaitExit()).as(child.output()).isZero();
      assertThat(child.output())
          .contains("Connected to Redis", "Redis is unavailable")
          .doesNotContain("\tat ");
    }
  }

  private static List<String> clients(List<RedisServer> servers) {
    return servers.stream()
        .flatMap(server -> server.<String>call(Jedis::clientList).lines())
        .filter(client -> !client.contains("name=sentinel-") && !client.contains("cmd=client"))
        .toList();
  }
}
