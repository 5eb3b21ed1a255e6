package dev.terrace.it.shared;

import static dev.terrace.it.Caches.settings;
import static dev.terrace.it.Polling.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.TerraceCache;
import dev.terrace.fixture.Frame;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import javax.cache.configuration.MutableCacheEntryListenerConfiguration;
import javax.cache.event.EventType;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Listeners hear every node's changes, once each and in order per key. */
class ListenerTest extends TwoNodes {
  @Test
  void anotherNodesChangesArriveWithTheirValues() {
    TerraceCache<String, String> b = on(nodeB);
    Recorder recorder = new Recorder().listenTo(on(nodeA), false);

    b.put("k", "1");
    b.replace("k", "2");
    b.putIfAbsent("k", "not stored");
    b.remove("k");
    b.remove("k");
    b.putAll(Map.of("k", "3"));
    b.removeAll();
    b.put("k", "4");
    b.clear();
    b.put("k", "5");

    eventually(() -> recorder.heard.stream().anyMatch(event -> "5".equals(event.value())));
    assertThat(recorder.heard)
        .containsExactly(
            new Recorder.Heard(EventType.CREATED, "k", null, "1"),
            new Recorder.Heard(EventType.UPDATED, "k", "1", "2"),
            new Recorder.Heard(EventType.REMOVED, "k", "2", "2"),
            new Recorder.Heard(EventType.CREATED, "k", null, "3"),
            new Recorder.Heard(EventType.REMOVED, "k", "3", "3"),
            new Recorder.Heard(EventType.CREATED, "k", null, "4"),
            new Recorder.Heard(EventType.CREATED, "k", null, "5"));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void withBothNodesWritingEachHearsTheSameUnbrokenHistory(boolean synchronous) {
    List<TerraceCache<String, String>> caches = onBoth(settings(""));
    List<Recorder> recorders =
        caches.stream().map(cache -> new Recorder().listenTo(cache, synchronous)).toList();

    inParallel(
        6,
        thread -> {
          for (int i = 0; i < 60; i++) {
            caches.get(thread % 2).put("k" + i % 3, thread + "-" + i);
          }
          return thread;
        });

    eventually(() -> recorders.stream().allMatch(recorder -> recorder.heard.size() >= 360));
    for (String key : List.of("k0", "k1", "k2")) {
      List<Recorder.Heard> history = recorders.get(0).about(key);
      assertThat(history).hasSize(120).isEqualTo(recorders.get(1).about(key));
      String previous = null;
      for (Recorder.Heard event : history) {
        assertThat(event.oldValue()).isEqualTo(previous);
        previous = event.value();
      }
      assertThat(caches.get(0).get(key)).isEqualTo(previous);
    }
  }

  @Test
  void aFilterAppliesToOtherNodesChanges() {
    TerraceCache<String, String> a = on(nodeA);
    TerraceCache<String, String> b = on(nodeB);
    Recorder recorder = new Recorder();
    a.registerCacheEntryListener(
        new MutableCacheEntryListenerConfiguration<String, String>(
            () -> recorder, () -> event -> event.getValue().equals("wanted"), false, false));

    b.put("k", "unwanted");
    b.put("k", "wanted");

    eventually(() -> !recorder.heard.isEmpty());
    assertThat(recorder.heard).extracting(Recorder.Heard::value).containsExactly("wanted");
  }

  @Test
  void valuesArePublishedOnlyForACacheThatSomeNodeListensTo() {
    TerraceCache<String, String> a = on(nodeA);
    TerraceCache<String, String> b = on(nodeB);
    Queue<Frame> messages = new ConcurrentLinkedQueue<>();
    proxy.dropMessages(Long.MAX_VALUE, message -> !messages.add(message));

    b.put("k", "first value");
    b.put("k", "second value");
    catchUp();
    assertThat(messages)
        .filteredOn(message -> message.mentions(name))
        .hasSize(2)
        .noneMatch(message -> message.mentions(" value"));

    new Recorder().listenTo(a, false);
    b.put("k", "third value");
    catchUp();
    assertThat(messages).anyMatch(message -> message.mentions("third value"));
  }
}
