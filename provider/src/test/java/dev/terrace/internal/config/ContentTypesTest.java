package dev.terrace.internal.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ContentTypesTest {
  @ParameterizedTest
  @CsvSource({
    "com.acme.User,exact",
    "com.acme.Users,long",
    "com.other,short",
    "comXacme,all",
    "v1-a-b-z,long",
    "v12-z,all",
    "short,short",
    "userProfiles,user-profiles",
    "query-results,query-results"
  })
  void theMostSpecificTypeWins(String cache, String type) {
    Sources sources =
        Sources.of(
            "types.all.caches=*",
            "types.short.caches=com.*",
            "types.long.caches=com.acme.*, v?-*-z,",
            "types.exact.caches=com.acme.User",
            "types.user-profiles.ttl=1m");
    assertThat(sources.cache(cache).type()).isEqualTo(type);
  }

  @Test
  void ambiguityIsAnError() {
    assertThatThrownBy(Sources.of("types.a.caches=x", "types.b.caches=x")::load)
        .hasMessageContainingAll("Two types list 'x'", "type a", "type b");
    Sources tie = Sources.of("types.a.caches=x*", "types.b.caches=*y");
    assertThat(tie.cache("xz").type()).isEqualTo("a");
    assertThatThrownBy(() -> tie.cache("xy")).hasMessageContaining("globs of the same length");
    assertThatThrownBy(() -> tie.load().forCache("c", Map.of("type", "z")))
        .hasMessageContainingAll("Unknown content type 'z'", "query-results");
  }

  @Test
  void aBuiltInTypeBeatsTheDefaultsAndCanBeOverridden() {
    Sources sources = Sources.of("types.manifest-by-digest.caches=manifests");
    sources.programmatic.putAll(Map.of("ttl", "1s", "heap.max-entries", "5"));
    assertThat(sources.cache("manifests").ttl()).hasHours(24);
    assertThat(sources.cache("manifests").heapMaxEntries()).isEqualTo(5);
    sources.given.setProperty("terrace.types.manifest-by-digest.ttl", "2h");
    assertThat(sources.cache("manifests").ttl()).hasHours(2);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "com.acme.a.prefix.longer.than.the.region.name."})
  void defaultsAndGlobsDoNotReachHibernatesTimestamps(String prefix) {
    CacheSettings timestamps =
        Sources.of(
                "types.entities.caches=" + prefix + "*",
                "types.hibernate-timestamps.caches=another",
                "defaults.ttl=1s",
                "defaults.tti=1s",
                "defaults.heap.max-entries=1",
                "defaults.heap.max-size=1KB",
                "defaults.max-key-size=1",
                "defaults.max-value-size=1",
                "defaults.write-mode=async",
                "defaults.consistency=bounded",
                "defaults.codec=json",
                "defaults.signing-key=secret")
            .cache(prefix + "default-update-timestamps-region");
    assertThat(timestamps.type()).isEqualTo("hibernate-timestamps");
    assertThat(timestamps.ttl()).isNull();
    assertThat(timestamps.tti()).isNull();
    assertThat(timestamps.heapMaxEntries()).isEqualTo(1_000_000_000);
    assertThat(timestamps.heapMaxSize()).isEqualTo(1L << 40);
    assertThat(timestamps.maxKeySize()).isEqualTo(1 << 20);
    assertThat(timestamps.maxValueSize()).isEqualTo(64 << 20);
    assertThat(timestamps.writeMode()).isEqualTo(CacheSettings.WriteMode.SYNC);
    assertThat(timestamps.consistency()).isEqualTo(CacheSettings.Consistency.STRICT);
    assertThat(timestamps.codec()).isEqualTo("java");
    assertThat(timestamps.signingKey()).isEqualTo("secret");
  }
}
