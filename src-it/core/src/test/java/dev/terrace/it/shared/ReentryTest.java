package dev.terrace.it.shared;

import static dev.terrace.it.Polling.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.TerraceCache;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.cache.processor.EntryProcessor;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** User code may call the cache that called it. */
@Timeout(30)
class ReentryTest extends TwoNodes {
  private TerraceCache<String, String> cache;

  private static EntryProcessor<String, String, String> append(String suffix) {
    return (entry, arguments) -> {
      entry.setValue(Objects.toString(entry.getValue(), "") + suffix);
      return entry.getValue();
    };
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "write-mode=async", "redis.enabled=false"})
  void aLoaderReadsOtherKeys(String settings) {
    Source source = new Source(key -> key.isEmpty() ? "" : cache.get(key.substring(1)) + "x");
    cache = on(nodeA, source.readThrough(settings));

    assertThat(cache.get("abc")).isEqualTo("xxx");
    assertThat(cache.getAll(Set.of("de", "e"))).isEqualTo(Map.of("de", "xx", "e", "x"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "write-mode=async", "redis.enabled=false"})
  void aLoaderThatWritesItsOwnKeyOvertakesItself(String settings) {
    Source source =
        new Source(
            key -> {
              cache.putIfAbsent(key, "written");
              return "loaded";
            });
    cache = on(nodeA, source.readThrough(settings));

    assertThat(cache.get("k")).isEqualTo("loaded");
    assertThat(cache.get("k")).isEqualTo("written");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "write-mode=async", "redis.enabled=false"})
  void aProcessorUsesItsOwnKeyAndOthers(String settings) {
    cache = on(nodeA, settings);

    String seen =
        cache.invoke(
            "k",
            (entry, arguments) -> {
              cache.invoke("other", append("a"));
              cache.invoke("k", append("b"));
              cache.replace("k", "b", "c");
              return cache.get("k") + cache.get("other");
            });

    assertThat(seen).isEqualTo("ca");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "write-mode=async", "redis.enabled=false"})
  void aSynchronousListenerWritesTheKeyItHearsOf(String settings) {
    cache = on(nodeA, settings);
    Recorder recorder =
        new Recorder(
                event -> {
                  if (event.value().length() < 3) {
                    cache.invoke(event.key(), append("x"));
                  }
                })
            .listenTo(cache, true);

    cache.invoke("k", append("x"));

    eventually(() -> recorder.heard.size() == 3);
    assertThat(recorder.heard).extracting(Recorder.Heard::value).containsExactly("x", "xx", "xxx");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "write-mode=async", "redis.enabled=false"})
  void aListenerReadsTheKeyWhoseLoaderMadeTheChange(String settings) {
    Source source =
        new Source(
            key -> {
              cache.put("alias", key);
              return "loaded";
            });
    cache = on(nodeA, source.readThrough(settings));
    List<String> read = new CopyOnWriteArrayList<>();
    new Recorder(event -> read.add(cache.get("k"))).listenTo(cache, true);

    assertThat(cache.get("k")).isEqualTo("loaded");
    assertThat(read).containsExactly("loaded", "loaded");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "write-mode=async", "redis.enabled=false"})
  void aListenerProcessesTheKeyWhoseProcessorMadeTheChange(String settings) {
    cache = on(nodeA, settings);
    new Recorder(
            event -> {
              if (event.key().equals("other")) {
                cache.invoke("k", append("b"));
              }
            })
        .listenTo(cache, true);

    cache.invoke(
        "k",
        (entry, arguments) -> {
          cache.put("other", "v");
          entry.setValue("a");
          return null;
        });

    assertThat(cache.get("k")).isEqualTo("ab");
  }
}
