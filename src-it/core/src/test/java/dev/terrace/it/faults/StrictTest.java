package dev.terrace.it.faults;

import static dev.terrace.it.Polling.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.terrace.fixture.ChildJvm;
import dev.terrace.fixture.Fault;
import dev.terrace.it.Logs;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import javax.cache.Cache;
import javax.cache.CacheException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import redis.clients.jedis.Jedis;

/** With {@code consistency=strict}, no read that starts after a write returned sees the past. */
final class StrictTest extends FaultRig {
  private Node warmReader(Node writer) {
    Node reader = node(STRICT);
    writer.put("k", "old");
    reader.warm("k", "old");
    return reader;
  }

  /** The writes that gave up on an acknowledgement, and waited for the lease to end instead. */
  private static long leaseWaits(Node writer) {
    return writer.cache().statistics().counters().getOrDefault("read-lease-waits", 0L);
  }

  @Test
  void everyKindOfWriteIsSeenAtOnceByALaggingReader() {
    Node writer = node(STRICT);
    Node reader = warmReader(writer);
    reader.proxy().subscribers().fromRedis().delay(Duration.ofMillis(60));
    Cache<String, Object> cache = writer.cache();
    List<Runnable> writes =
        List.of(
            () -> cache.put("k", 1),
            () -> cache.putAll(Map.of("k", 1, "other", 1)),
            () -> cache.getAndPut("k", 1),
            () -> cache.replace("k", 0, 1),
            () -> writer.increment("k", () -> {}),
            () -> cache.remove("k"),
            () -> cache.removeAll(Set.of("k")),
            cache::removeAll,
            cache::clear);

    for (Runnable write : writes) {
      writer.put("k", 0);
      reader.warm("k", 0);
      write.run();
      assertThat(reader.get("k")).isNotEqualTo(0).isEqualTo(writer.get("k"));
    }
    assertThat(leaseWaits(writer)).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {"subscriber", "both"})
  void aCutOffReaderDelaysWritersOnce(String link) {
    Node writer = node(STRICT);
    Node reader = warmReader(writer);
    if (link.equals("both")) {
      reader.disconnect();
    } else {
      reader.proxy().subscribers().blackHole();
    }
    writer.put("k", "new");
    assertThat(reader.get("k")).isNotEqualTo("old");

    for (int i = 0; i < 10; i++) {
      writer.put("k", i);
    }
    if (link.equals("both")) {
      assertThat(leaseWaits(writer)).isLessThanOrEqualTo(1);
    } else {
      // A reader that can still send may renew once before it learns that it hears nothing.
      assertThat(leaseWaits(writer)).isBetween(1L, 2L);
    }
  }

  @Test
  void aDeadReaderDelaysWritersOnce() {
    Node writer = node(STRICT);
    ChildJvm reader = child(STRICT);
    writer.put("k", "old");
    assertThat(ask(reader, "warm k")).isEqualTo("old");
    reader.kill();

    for (int i = 0; i < 10; i++) {
      writer.put("k", i);
    }
    assertThat(leaseWaits(writer)).isLessThanOrEqualTo(1);
  }

  @Test
  void aClosedReaderDelaysNobody() {
    Node writer = node(STRICT);
    Node first = warmReader(writer);
    Node second = warmReader(writer);
    Fault deaf = writer.proxy().dropMessages();
    second.manager().close();
    deaf.awaitHit();
    deaf.release();
    // The first closes while a write waits for it. The second's farewell was lost.
    Fault unheard = first.proxy().dropMessages();
    CompletableFuture<Void> write = started(() -> writer.put("k", "new"));
    unheard.awaitHit();
    first.manager().close();
    write.join();
    writer.put("k", "newer");

    assertThat(leaseWaits(writer)).isZero();
  }

  @Test
  void anUnconfirmedWriteThrowsAndIsNotServed() {
    Node writer = node(STRICT, IMPATIENT);
    writer.put("k", "old");
    writer.proxy().cutBeforeReply(scriptWith("unconfirmed"));
    assertThatThrownBy(() -> writer.put("k", "unconfirmed")).isInstanceOf(CacheException.class);

    writer.disconnect();
    assertThatThrownBy(() -> writer.put("k", "unsent")).isInstanceOf(CacheException.class);
    assertThatThrownBy(() -> writer.cache().remove("k")).isInstanceOf(CacheException.class);
    assertThatThrownBy(writer.cache()::clear).isInstanceOf(CacheException.class);
    assertThat(writer.get("k")).isNull();
  }

  @Test
  void aCutOffNodeKeepsNothingThatItLoads() {
    AtomicInteger loads = new AtomicInteger();
    Node node = node(loading(key -> loads.incrementAndGet()), STRICT);
    node.disconnect();

    assertThat(node.get("k")).isEqualTo(1);
    assertThat(node.get("k")).isEqualTo(2);
  }

  @Test
  void aWriteAfterFlushAllOutwaitsTheLeasesThatRedisForgot() {
    Node writer = node(STRICT);
    Node reader = warmReader(writer);
    reader.disconnect();
    redis.run(Jedis::flushAll);
    writer.put("k", "new");

    assertThat(reader.get("k")).isNull();
  }

  @Test
  void aBoundedWriterWaitsForAStrictReaderAndWarnsOnce() {
    Logs log = closing(new Logs());
    Node writer = node();
    Node reader = warmReader(writer);
    reader.proxy().subscribers().fromRedis().delay(Duration.ofMillis(60));

    for (int i = 0; i < 3; i++) {
      writer.put("k", i);
      assertThat(reader.get("k")).isEqualTo(i);
      reader.warm("k", i);
    }
    assertThat(log.with("strict on another node")).hasSize(1);
  }

  @Test
  void aStrictWriterDoesNotWaitForABoundedReader() {
    Node writer = node(STRICT);
    Node reader = node("defaults.max-staleness=1h");
    writer.put("k", "old");
    reader.warm("k", "old");
    Fault lagging = reader.proxy().subscribers().stall();
    writer.put("k", "new");

    assertThat(reader.get("k")).isEqualTo("old");
    lagging.release();
    reader.warm("k", "new");
  }

  @Test
  void aWriteThatRedisHasNoRoomForWaitsForReadersBeforeItThrows() {
    Node writer = node(STRICT, FAIL);
    Node reader = warmReader(writer);
    reader.proxy().subscribers().fromRedis().delay(Duration.ofMillis(200));
    redis.run(client -> client.configSet("maxmemory", "1"));

    assertThatThrownBy(() -> writer.put("k", "new")).hasMessageContaining("maxmemory");
    assertThat(reader.get("k")).isNull();
  }

  @Test
  void anOvertakenProcessorWaitsAsTheWriteThatOvertookItDoes() {
    Node writer = node(STRICT);
    Node rival = node();
    Node reader = warmReader(writer);
    AtomicInteger attempts = new AtomicInteger();

    writer
        .cache()
        .invoke(
            "k",
            (entry, arguments) -> {
              entry.setValue(entry.getValue() + ", processed");
              if (attempts.incrementAndGet() == 1) {
                // A conflict, so that the second run holds the lease.
                rival.put("k", "older");
                reader.warm("k", "older");
              } else {
                Fault lagging =
                    reader.proxy().subscribers().fromRedis().delay(Duration.ofMillis(500));
                long heard = writer.tier("heap").invalidations();
                var unused = started(() -> rival.put("k", "overtaking"));
                eventually(() -> lagging.hits() > 0 && writer.tier("heap").invalidations() > heard);
              }
              return null;
            });

    assertThat(reader.get("k")).isEqualTo("overtaking");
  }
}
