package dev.terrace.it.topology;

import static dev.terrace.it.topology.Checks.assertCoherent;
import static dev.terrace.it.topology.Checks.redissonFile;
import static dev.terrace.it.topology.Checks.stackTrace;
import static dev.terrace.it.topology.Checks.withLogin;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import dev.terrace.TerraceCache;
import dev.terrace.fixture.RedisServer;
import dev.terrace.it.Logs;
import dev.terrace.it.Nodes;
import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.Stream;
import javax.cache.CacheException;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import redis.clients.jedis.Jedis;

final class RedissonFileTest {
  @TempDir Path directory;

  @Test
  void aFileGivesServerPasswordAndDatabase() throws IOException {
    try (RedisServer server = RedisServer.start("--requirepass", "hunter2");
        Nodes nodes = new Nodes()) {
      String yaml =
          """
          password: hunter2
          codec: !<org.redisson.client.codec.StringCodec> {}
          singleServerConfig:
            address: "%s"
            database: 4
            clientName: from-file
          """;
      assertCoherent(
          nodes.cache("", redissonFile(directory, nodes, yaml.formatted(server.uri()))),
          nodes.cache(withLogin(server.uri(), ":hunter2") + "/4"),
          10);
      assertThat(server.<String>call(Jedis::clientList)).contains("name=from-file");
    }
  }

  @Test
  @Tag("process")
  void aReplicatedGroupIsFollowedToItsPrimary() throws IOException {
    try (RedisServer first = RedisServer.start();
        RedisServer second = RedisServer.start("--replicaof", "127.0.0.1", "" + first.port());
        Nodes nodes = new Nodes()) {
      String yaml =
          "replicatedServersConfig: {database: 2, nodeAddresses: ['%s', '%s']}"
              .formatted(second.uri(), first.uri());
      TerraceCache<String, String> cache = nodes.cache("", redissonFile(directory, nodes, yaml));
      assertCoherent(cache, nodes.cache(first.uri() + "/2"), 1);
      first.kill();
      second.run(Jedis::replicaofNoOne);
      assertCoherent(cache, nodes.cache(second.uri() + "/2"), 1);
    }
  }

  static Stream<Arguments> brokenFiles() {
    return Stream.of(
        arguments("password: hunter2\nsingleServerConfig:\n  adress: x", "at adress"),
        arguments("singleServerConfig:\n  database: hunter2", "at database"),
        arguments("threads: 1\npassword: *hunter2", "line 2"),
        arguments("password: !hunter2", "line 1"),
        arguments("password: \"hunter2", "cannot be parsed"),
        arguments("password:hunter2", "cannot be parsed"),
        arguments("password: hunter2", "not defined"),
        arguments("", "not defined"),
        arguments("singleServerConfig: {password: hunter2}", "names no server"),
        arguments("singleServerConfig: {address: 'redis://:hunter2%zz@127.0.0.1:1'}", "host:port"),
        arguments("singleServerConfig: {address: 'redis://user:hunter2@127.0.0.1'}", "host:port"),
        arguments("clusterServersConfig: {nodeAddresses: ['hunter2@127.0.0.1:1']}", "host:port"),
        arguments("sentinelServersConfig: {sentinelPassword: hunter2}", "masterName"));
  }

  @ParameterizedTest
  @MethodSource("brokenFiles")
  void aBrokenFileIsAnErrorThatShowsNoPassword(String yaml, String cause) {
    try (Nodes nodes = new Nodes();
        Logs logs = new Logs()) {
      assertThatThrownBy(() -> nodes.cache("", redissonFile(directory, nodes, yaml)))
          .isInstanceOf(CacheException.class)
          .hasMessageContainingAll("terrace.redis.config", cause)
          .satisfies(e -> assertThat(stackTrace(e) + logs.text()).doesNotContain("hunter2"));
    }
  }
}
