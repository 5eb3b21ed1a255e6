package dev.terrace.it.cli;

import static dev.terrace.it.cli.Deployment.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.TerraceCache;
import dev.terrace.fixture.RedisCluster;
import dev.terrace.fixture.RedisSentinel;
import dev.terrace.fixture.RedisServer;
import dev.terrace.fixture.TlsCertificate;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The commands over Cluster, Sentinel and TLS. */
@Tag("process")
final class TopologyTest {
  @TempDir Path directory;

  @Test
  void theCommandsReachEveryShard() {
    try (RedisCluster cluster = RedisCluster.start(3);
        Deployment deployment = new Deployment(cluster.uri())) {
      TerraceCache<Object, Object> cache = Deployment.cache(deployment.node(), "users");
      IntStream.range(0, 200).forEach(i -> cache.put(i, "value"));
      eventually()
          .until(() -> cluster.nodes().stream().anyMatch(at -> !Deployment.reports(at).isEmpty()));

      assertThat(deployment.terrace("caches", "--scan").succeeds())
          .containsPattern("users +1 +heap,redis +- +200\n");
      assertThat(deployment.terrace("doctor").succeeds().lines())
          .filteredOn(line -> line.matches("OK +reachable.*"))
          .hasSize(3);
      deployment.terrace("clear", "users", "-y").succeeds();
      eventually().until(() -> IntStream.range(0, 200).noneMatch(cache::containsKey));
    }
  }

  @Test
  void theCommandsFindThePrimaryThroughASentinel() {
    try (RedisServer primary = RedisServer.start();
        RedisServer sentinel = RedisSentinel.loneSentinel(primary, 1);
        Deployment deployment =
            new Deployment(
                "redis-sentinel://" + sentinel.address() + "/" + RedisSentinel.MASTER_NAME)) {
      TerraceCache<Object, Object> cache = Deployment.cache(deployment.node(), "users");
      cache.put("ann", "Ann");

      assertThat(deployment.terrace("doctor").succeeds())
          .containsPattern("OK +reachable +\\S+:" + primary.port() + " ")
          .containsPattern("OK +invalidation");
      deployment.terrace("evict", "users", "ann", "-y").succeeds();
      eventually().until(() -> cache.get("ann") == null);
      Deployment.awaitReports(primary, 1);
      assertThat(deployment.terrace("stats").succeeds()).containsPattern("users .* redis ");
    }
  }

  @Test
  void overTlsTheCertificateMustBeTrusted() throws IOException {
    TlsCertificate certificate = TlsCertificate.forLoopback();
    String store = "redis.tls.trust-store=" + certificate.trustStore();
    String password = "redis.tls.trust-store-password=" + TlsCertificate.TRUST_STORE_PASSWORD;
    Path settings =
        Files.writeString(
            directory.resolve("tls.properties"), "terrace." + store + "\nterrace." + password);
    try (RedisServer redis = RedisServer.startTls(certificate);
        Deployment deployment = new Deployment(redis.uri())) {
      TerraceCache<Object, Object> cache =
          Deployment.cache(deployment.node(store, password), "users");
      cache.put("ann", "Ann");

      assertThat(deployment.terrace("clear", "users", "-y").exits(1).err())
          .contains("the TLS certificate was rejected")
          .hasLineCount(1);
      assertThat(deployment.terrace("doctor", "-c", settings.toString()).succeeds())
          .containsPattern("OK +invalidation");
      deployment.terrace("clear", "users", "-y", "-c", settings.toString()).succeeds();
      eventually().until(() -> cache.get("ann") == null);
    }
  }
}
