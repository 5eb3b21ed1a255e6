package dev.terrace.it.disk;

import static dev.terrace.it.Caches.source;
import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.TerraceCache;
import dev.terrace.spi.Loaded;
import dev.terrace.spi.RevalidatingLoader;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a loader leaves behind beside values, with the disk as the authority. */
final class ShadowsOnDiskTest extends Rig {
  private final List<String> loads = new ArrayList<>();

  private TerraceCache<String, String> openLoading(boolean heap) {
    RevalidatingLoader<String, String> loader =
        (key, validator) -> {
          loads.add(key + " " + validator);
          if (key.equals("missing")) {
            return Loaded.absent();
          }
          return validator == null ? Loaded.of("v").withValidator("etag") : Loaded.unchanged();
        };
    return manager(
            "",
            "defaults.heap.enabled=" + heap,
            "defaults.ttl=1h",
            "defaults.stale-if-error=1d",
            "defaults.negative-ttl=1h")
        .createCache(
            "cache",
            new MutableConfiguration<String, String>()
                .setReadThrough(true)
                .setCacheLoaderFactory(() -> loader));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aValidatorAndARenewalOutliveRestarts(boolean heap) {
    TerraceCache<String, String> cache = openLoading(heap);
    assertThat(cache.get("k")).isEqualTo("v");
    stop(cache);

    cache = openLoading(heap);
    skip(Duration.ofMinutes(90));
    assertThat(cache.containsKey("k")).isFalse();
    assertThat(cache.get("k")).isEqualTo("v");
    stop(cache);

    // A new manager's wall clock is the real one again, so this is within the renewed hour.
    cache = openLoading(heap);
    skip(Duration.ofHours(2));
    assertThat(source(cache, "k")).isEqualTo("disk");
    assertThat(loads).containsExactly("k null", "k etag");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aKnownAbsenceOutlivesARestart(boolean heap) {
    TerraceCache<String, String> cache = openLoading(heap);
    assertThat(cache.get("missing")).isNull();
    stop(cache);

    cache = openLoading(heap);
    assertThat(cache.get("missing")).isNull();
    assertThat(cache.iterator().hasNext()).isFalse();
    assertThat(loads).hasSize(1);
    cache.put("missing", "found");
    assertThat(cache.get("missing")).isEqualTo("found");
  }
}
