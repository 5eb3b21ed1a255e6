package dev.terrace.it.freshness;

import static dev.terrace.it.Caches.counter;
import static dev.terrace.it.Caches.settings;
import static dev.terrace.it.Caches.tier;
import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.TerraceCache;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;

class CompressionTest extends Rig {
  @Test
  void largeValuesShrinkAndNodesWithoutTheSettingReadThem() {
    TerraceCache<String, byte[]> writer = nodeA.createCache(name, settings("compress-above=1KB"));
    TerraceCache<String, byte[]> reader = nodeB.createCache(name, settings(""));
    byte[] noise = new byte[50_000];
    new Random(1).nextBytes(noise);
    Map<String, byte[]> values =
        Map.of("large", new byte[50_000], "small", new byte[900], "noise", noise);
    writer.putAll(values);

    values.forEach((key, value) -> assertThat(reader.get(key)).isEqualTo(value));
    assertThat(storedLength("large")).isLessThan(500);
    assertThat(storedLength("small")).isGreaterThan(900);
    assertThat(counter(writer, "compressed")).isOne();
    assertThat(counter(writer, "compression-bytes-saved"))
        .isEqualTo(storedLength("noise") - storedLength("large"));
  }

  @Test
  void aValueThatWouldExpandPastTheLimitIsAMiss() {
    nodeA.createCache(name, settings("compress-above=1KB")).put("k", new byte[500_000]);
    TerraceCache<String, byte[]> reader = nodeB.createCache(name, settings("max-value-size=100KB"));

    assertThat(reader.get("k")).isNull();
    assertThat(tier(reader, "redis").undecodable()).isOne();
  }

  private long storedLength(String key) {
    return redis.call(client -> client.strlen(redisKey(name, key)));
  }
}
