package dev.terrace.it.shared;

import static dev.terrace.it.Caches.awaitCopy;
import static dev.terrace.it.Caches.entries;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.TerraceCache;
import dev.terrace.fixture.Fault;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.BrokenBarrierException;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import javax.cache.Cache;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Own writes, and other nodes' writes on a healthy network. */
class VisibilityTest extends TwoNodes {
  @ParameterizedTest
  @ValueSource(strings = {"", "write-mode=async", "heap.enabled=false", "promote=false"})
  void aNodeReadsItsOwnWritesWithoutHearingFromRedis(String settings) {
    TerraceCache<String, String> a = on(nodeA, settings);
    proxy.subscribers().fromRedis().stall();
    for (int i = 0; i < 20; i++) {
      a.put("k", "put" + i);
      assertThat(a.get("k")).isEqualTo("put" + i);
      a.replace("k", "replaced" + i);
      assertThat(a.get("k")).isEqualTo("replaced" + i);
      if (i % 2 == 0) {
        a.remove("k");
      } else {
        a.clear();
      }
      assertThat(a.get("k")).isNull();
    }
  }

  enum Change {
    PUT,
    PUT_ALL,
    REPLACE,
    INVOKE,
    REMOVE,
    REMOVE_ALL,
    CLEAR;

    /** Changes the key {@code k}, and returns its value afterwards. */
    String applyTo(Cache<String, String> cache) {
      switch (this) {
        case PUT -> cache.put("k", "new");
        case PUT_ALL -> cache.putAll(Map.of("k", "new"));
        case REPLACE -> cache.replace("k", "new");
        case INVOKE ->
            cache.invoke(
                "k",
                (entry, arguments) -> {
                  entry.setValue("new");
                  return null;
                });
        case REMOVE -> cache.remove("k");
        case REMOVE_ALL -> cache.removeAll();
        case CLEAR -> cache.clear();
      }
      return Set.of(REMOVE, REMOVE_ALL, CLEAR).contains(this) ? null : "new";
    }
  }

  @ParameterizedTest
  @EnumSource
  void aChangeDropsTheOtherNodesCopy(Change change) {
    TerraceCache<String, String> a = on(nodeA);
    TerraceCache<String, String> b = on(nodeB);
    b.put("k", "old");
    awaitCopy(a, "k");

    String expected = change.applyTo(b);
    catchUp();

    assertThat(a.get("k")).isEqualTo(expected);
  }

  @ParameterizedTest
  @EnumSource
  void aReadThatAChangeOvertookDoesNotFillTheHeap(Change change) {
    TerraceCache<String, String> a = on(nodeA);
    TerraceCache<String, String> b = on(nodeB);
    b.put("k", "old");
    Fault held = proxy.holdReply(this::isForCache);
    Future<String> read = threads.submit(() -> a.get("k"));
    held.awaitHit();

    String expected = change.applyTo(b);
    catchUp();
    held.release();

    assertThat(result(read)).isEqualTo("old");
    assertThat(a.get("k")).isEqualTo(expected);
  }

  @Test
  void aWriteWhoseReplyIsLateDoesNotHideALaterOne() {
    TerraceCache<String, String> a = on(nodeA);
    TerraceCache<String, String> b = on(nodeB);
    Fault held = proxy.holdReply(this::isForCache);
    Future<?> write = threads.submit(() -> a.put("k", "first"));
    held.awaitHit();

    b.put("k", "second");
    catchUp();
    held.release();
    result(write);

    assertThat(a.get("k")).isEqualTo("second");
  }

  @Test
  void readsRacingWritesLeaveNoneOf400KeysStale() {
    TerraceCache<String, String> a = on(nodeA);
    TerraceCache<String, String> b = on(nodeB);
    Set<String> keys = entries(400, "").keySet();
    b.putAll(entries(400, "old"));
    // Replies that lag behind invalidations widen the race from microseconds to a millisecond.
    proxy.commands().fromRedis().delay(Duration.ofMillis(1));
    CyclicBarrier together = new CyclicBarrier(2);

    inParallel(
        2,
        thread -> {
          for (String key : keys) {
            meet(together);
            if (thread == 0) {
              a.get(key);
            } else {
              b.put(key, "new");
            }
          }
          return thread;
        });
    catchUp();

    assertThat(a.getAll(keys)).hasSize(400).doesNotContainValue("old");
  }

  private static void meet(CyclicBarrier barrier) {
    try {
      barrier.await(60, SECONDS);
    } catch (InterruptedException | BrokenBarrierException | TimeoutException e) {
      throw new AssertionError(e);
    }
  }

  @Test
  void withoutPromotionEveryReadGoesToRedis() {
    TerraceCache<String, String> a = on(nodeA, "promote=false");
    this.<String, String>on(nodeB).put("k", "v");

    assertThat(a.getEntry("k").source()).isEqualTo("redis");
    assertThat(a.getEntry("k").source()).isEqualTo("redis");
  }
}
