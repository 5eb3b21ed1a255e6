package dev.terrace.it.freshness;

import static dev.terrace.it.Caches.settings;
import static dev.terrace.it.Caches.source;
import static dev.terrace.it.Polling.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.terrace.TerraceCache;
import dev.terrace.TerraceCacheManager;
import dev.terrace.TerraceConfiguration;
import dev.terrace.Warming;
import dev.terrace.spi.Loaded;
import dev.terrace.spi.RevalidatingLoader;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WarmingTest extends Rig {
  private static void finish(Warming warming) {
    assertThat(warming.completion()).succeedsWithin(Duration.ofSeconds(30));
  }

  @Everywhere
  void aListIsFetchedWhereItCanBeAndLoadedOtherwise(Where where) {
    Pair<String> cache = loaded(where, "admission=second-request admission-small-size=1B");
    cache.b().put("shared", "v");
    Warming warming = cache.a().warm(List.of("shared", "k", "none"));
    finish(warming);

    assertThat(List.of(warming.total(), warming.done(), warming.failed()))
        .containsExactly(3L, 3L, 0L);
    assertThat(origin.calls).containsExactly("k", "none");
    assertThat(source(cache.a(), "shared")).isEqualTo("heap");
    assertThat(source(cache.a(), "k")).isEqualTo("heap");
    assertThat(cache.count("keys-warmed")).isEqualTo(3);
  }

  @Everywhere
  void warmingUndoesNoWrite(Where where) {
    Pair<String> cache = loaded(where, "");
    origin.hold();
    Warming warming = cache.a().warm(List.of("k"));
    eventually(() -> origin.calls.size() == 1);
    cache.b().remove("k");
    origin.resume();
    finish(warming);

    assertThat(cache.a().containsKey("k")).isFalse();
  }

  @Test
  void theRateIsBoundedAndFailuresAreCounted() {
    TerraceCache<String, String> cache = loaded(Where.HEAP, "warm.rate=20").a();
    origin.down = true;
    long start = System.nanoTime();
    Warming warming = cache.warm(IntStream.range(0, 10).mapToObj(i -> "k" + i).toList());
    finish(warming);

    assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThan(Duration.ofMillis(399));
    assertThat(warming.failed()).isEqualTo(10);
    assertThat(warming.done()).isEqualTo(10);
  }

  @Test
  void closingFailsTheFuture() {
    TerraceCache<String, String> cache = loaded(Where.HEAP, "warm.rate=1").a();
    Warming warming = cache.warm(IntStream.range(0, 1000).mapToObj(i -> "k" + i).toList());
    cache.close();

    assertThat(warming.completion()).isCompletedExceptionally();
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void aLogIsWarmedMostFrequentKeyFirst(String charset, @TempDir Path folder) throws IOException {
    Path log = folder.resolve("keys.log");
    Files.writeString(log, "\uFEFFrare\r\n\r\n café \r\ncafé", Charset.forName(charset));
    TerraceConfiguration<String, String> configuration = settings("");
    configuration.set("warm.file", log.toString()).setCacheLoaderFactory(() -> origin);
    finish(local.createCache(name, configuration).startupWarming());

    assertThat(origin.calls).containsExactly("café", "rare");
  }

  @Test
  void aBadFileIsReportedWithItsCause(@TempDir Path folder) throws IOException {
    Path file = folder.resolve("keys.txt");
    TerraceConfiguration<Long, String> configuration = settings("");
    configuration.set("warm.file", file.toString()).setTypes(Long.class, String.class);
    assertThatThrownBy(() -> local.createCache(name, configuration))
        .hasMessageContaining("keys.txt");

    Files.writeString(file, "1\nid\n");
    assertThat(local.createCache(name, configuration).startupWarming().completion())
        .failsWithin(Duration.ofSeconds(30))
        .withThrowableThat()
        .withMessageContaining("line 2 is not a Long");
  }

  @ParameterizedTest
  @ValueSource(strings = {"true", "false"})
  void theNextRunStartsWithTheHotKeysOfTheLast(boolean shared) {
    String settings = "warm.hot-keys=2 heap.eviction=lru redis.enabled=" + shared;
    List<Object> hot = List.of("text", List.of(1, 2));
    RevalidatingLoader<Object, String> loader = (key, validator) -> Loaded.of("of " + key);
    try (TerraceCacheManager last = open(redis.uri())) {
      TerraceCache<Object, String> cache = last.createCache(name, loading(settings, loader));
      finish(cache.startupWarming());
      cache.get("cold");
      hot.forEach(cache::get);
    }
    try (TerraceCacheManager next = open(redis.uri())) {
      TerraceCache<Object, String> cache = next.createCache(name, loading(settings, loader));
      finish(cache.startupWarming());

      assertThat(hot).allSatisfy(key -> assertThat(source(cache, key)).isEqualTo("heap"));
      assertThat(source(cache, "cold")).isNotEqualTo("heap");
    }
  }
}
