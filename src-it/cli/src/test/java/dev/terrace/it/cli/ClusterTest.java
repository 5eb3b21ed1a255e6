package dev.terrace.it.cli;

import static dev.terrace.it.cli.Deployment.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.TerraceCache;
import dev.terrace.fixture.RedisCluster;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("process")
final class ClusterTest {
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
}
