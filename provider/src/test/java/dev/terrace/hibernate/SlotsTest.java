package dev.terrace.hibernate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.terrace.TerraceCache;
import dev.terrace.TerraceCacheManager;
import dev.terrace.TerraceCachingProvider;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** The rules of a region, with nodes whose clocks disagree by just what is allowed. */
class SlotsTest {
  private static final Duration SKEW = Duration.ofSeconds(1);

  private final TerraceCacheManager manager = new TerraceCachingProvider().getCacheManager();
  private final TerraceCache<Object, Object> rows = cache("rows");
  private final TerraceCache<Object, Object> stamps = cache("stamps");
  private long millis = 1_000_000;
  private final Node behind = new Node(0);
  private final Node ahead = new Node(SKEW.toMillis());

  private final class Node {
    final Timeline timeline;
    final Slots slots;

    Node(long offset) {
      timeline = new Timeline(() -> Instant.ofEpochMilli(++millis + offset), SKEW);
      slots = new Slots(rows, new Changes(stamps, timeline), timeline);
    }

    boolean offer(Object value, Tick began) {
      return slots.offer("row", value, null, began, old -> true);
    }

    Object read() {
      Slot slot = slots.read("row");
      return slot == null ? null : slot.value();
    }
  }

  private TerraceCache<Object, Object> cache(String name) {
    return manager.createCache(name, new MutableConfiguration<>());
  }

  @AfterEach
  void close() {
    manager.close();
  }

  @Test
  void aFastClockDoesNotLetAnOldLoadIn() {
    millis += 5000;
    Tick began = ahead.timeline.now();
    behind.slots.invalidate("row", behind.slots.lock("row"));

    assertThat(ahead.offer("old", began)).isFalse();
    millis += 10;
    assertThat(ahead.offer("new", ahead.timeline.now())).isTrue();
  }

  @Test
  void theLockOfADeadNodeRunsOut() {
    millis += 5000;
    var unused = ahead.slots.lock("row");

    millis += 59_000;
    assertThat(behind.offer("value", behind.timeline.now())).isFalse();
    millis += 4000;
    assertThat(behind.offer("value", behind.timeline.now())).isTrue();
  }

  @Test
  void aRefusedValueStillKeepsAnOldLoadOut() {
    Tick began = behind.timeline.now();
    Tick lock = behind.slots.lock("row");

    assertThatIllegalArgumentException()
        .isThrownBy(() -> behind.slots.commit("row", new Object(), null, began, lock));

    assertThat(behind.offer("old", began)).isFalse();
  }

  /** Loads, updates, bulk updates and flushes of one row, interleaved step by step. */
  @Test
  void servesOnlyTheCommittedRowWheneverNoWriterIsAtWork() {
    Random random = new Random(7);
    int[] database = {0};
    int[] writers = {0};
    int hits = 0;
    List<List<Runnable>> running = new ArrayList<>();
    for (int step = 0; step < 20_000; step++) {
      if (running.isEmpty() || (running.size() < 4 && random.nextInt(4) == 0)) {
        Node node = random.nextBoolean() ? ahead : behind;
        running.add(new ArrayList<>(transaction(node, random.nextInt(20), database, writers)));
      }
      int chosen = random.nextInt(running.size());
      running.get(chosen).remove(0).run();
      if (running.get(chosen).isEmpty()) {
        running.remove(chosen);
      }
      millis += random.nextInt(10) == 0 ? SKEW.toMillis() : 0;
      Object cached = ahead.read();
      if (writers[0] == 0 && cached != null) {
        assertThat(cached).as("step %d", step).isEqualTo(database[0]);
        hits++;
      }
    }
    assertThat(hits).isGreaterThan(1000);
  }

  private List<Runnable> transaction(Node node, int kind, int[] database, int[] writers) {
    Tick began = node.timeline.now();
    Tick[] lock = new Tick[1];
    int[] row = new int[1];
    Runnable commit =
        () -> {
          writers[0]++;
          row[0] = ++database[0];
        };
    Runnable end = () -> writers[0]--;
    return switch (kind) {
      case 0 ->
          List.of(
              () -> {
                rows.clear();
                stamps.clear();
              });
      case 1 ->
          List.of(
              () -> lock[0] = node.slots.lockAll(),
              commit,
              () -> node.slots.invalidateAll(lock[0]),
              end);
      case 2, 3, 4, 5 ->
          List.of(
              () -> lock[0] = node.slots.lock("row"),
              commit,
              () -> node.slots.commit("row", row[0], null, began, lock[0]),
              end);
      default -> List.of(() -> row[0] = database[0], () -> node.offer(row[0], began));
    };
  }
}
