package dev.terrace;

import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.internal.config.CacheSettings;
import dev.terrace.internal.config.Settings;
import java.net.URI;
import java.time.Duration;
import java.util.Map;
import java.util.Properties;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.Test;

class TerraceConfigurationTest {
  @Test
  void typedSettersReachTheCache() {
    var configuration =
        new TerraceConfiguration<String, String>()
            .setContentType("query-results")
            .setTtl(Duration.ofMillis(1500))
            .setTti(Duration.ofDays(2))
            .setHeapMaxEntries(7)
            .setHeapMaxSize(4096)
            .setMaxStaleness(Duration.ofMillis(250))
            .setStrictConsistency(true)
            .setAsyncWrites(false)
            .set("terrace.heap.eviction", "lru");
    Properties none = new Properties();
    CacheSettings cache =
        Settings.load(
                URI.create("terrace"), getClass().getClassLoader(), none, Map.of(), none, Map.of())
            .forCache("any", configuration.settings());

    assertThat(cache.type()).isEqualTo("query-results");
    assertThat(cache.ttl()).hasMillis(1500);
    assertThat(cache.tti()).hasDays(2);
    assertThat(cache.heapMaxEntries()).isEqualTo(7);
    assertThat(cache.heapMaxSize()).isEqualTo(4096);
    assertThat(cache.maxStaleness()).hasMillis(250);
    assertThat(cache.consistency()).isEqualTo(CacheSettings.Consistency.STRICT);
    assertThat(cache.writeMode()).isEqualTo(CacheSettings.WriteMode.SYNC);
    assertThat(cache.heapEviction()).isEqualTo(CacheSettings.Eviction.LRU);
  }

  @Test
  void aCopyIsEqualAndIndependent() {
    var original = new TerraceConfiguration<String, String>().set("signing-key", "hunter2");
    original.setStoreByValue(false);
    var copy = new TerraceConfiguration<>(original);
    assertThat(copy).isEqualTo(original).hasSameHashCodeAs(original);

    copy.set("ttl", "1m");
    assertThat(copy).isNotEqualTo(original);
    assertThat(original.settings()).containsOnlyKeys("signing-key");
    assertThat(new TerraceConfiguration<>()).isEqualTo(new MutableConfiguration<>());
  }
}
