package dev.terrace.it.faults;

import static dev.terrace.it.Polling.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.fixture.ChildJvm;
import dev.terrace.fixture.CommandCount;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import redis.clients.jedis.Jedis;

/** Loads and entry processors that are slow, cut off or dead while they hold a key's lease. */
final class LeasesTest extends FaultRig {
  private static final Duration OVER_A_LEASE = Duration.ofMillis(2300);

  private final CompletableFuture<Void> entered = new CompletableFuture<>();
  private final CompletableFuture<Void> proceed = new CompletableFuture<>();
  private final AtomicInteger runs = new AtomicInteger();

  private void block() {
    runs.incrementAndGet();
    entered.complete(null);
    proceed.orTimeout(1, TimeUnit.MINUTES).join();
  }

  @Test
  void aSlowProcessorKeepsItsLease() {
    Node slow = node();
    Node other = node();
    CompletableFuture<Integer> first = inBackground(() -> slow.increment("count", this::block));
    entered.join();
    CompletableFuture<Integer> second = inBackground(() -> other.increment("count", () -> {}));
    pass(OVER_A_LEASE);
    proceed.complete(null);

    assertThat(first.join()).isEqualTo(1);
    assertThat(second.join()).isEqualTo(2);
    assertThat(runs).hasValue(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"invoke", "putIfAbsent"})
  void aProcessorThatOutlivesItsLeaseLosesNoUpdate(String rival) {
    Node slow = node();
    Node other = node();
    CompletableFuture<Integer> first = inBackground(() -> slow.increment("count", this::block));
    entered.join();
    slow.disconnect();
    pass(OVER_A_LEASE);
    if (rival.equals("invoke")) {
      assertThat(other.increment("count", () -> {})).isOne();
    } else {
      assertThat(other.cache().putIfAbsent("count", 1)).isTrue();
    }
    slow.reconnect();
    proceed.complete(null);

    assertThat(first.join()).isEqualTo(2);
    other.warm("count", 2);
  }

  @Test
  void aDeadLoaderIsReplaced() {
    ChildJvm holder = child();
    Node waiter = node(loading(key -> "load " + runs.incrementAndGet()));
    holder.send("get slow");
    holder.expect("loading");
    CommandCount claims = waiter.proxy().count(scriptWith("!s:slow"));
    CompletableFuture<Object> read = inBackground(() -> waiter.get("slow"));
    eventually(() -> claims.commands() > 2);
    assertThat(runs).hasValue(0);
    holder.kill();

    assertThat(read).succeedsWithin(Duration.ofSeconds(30)).isEqualTo("load 1");
    assertThat(node().get("slow")).isEqualTo("load 1");
  }

  @Test
  void aLoadFromBeforeAFlushIsNotStoredOverALaterRemove() {
    Node loader =
        node(
            loading(
                key -> {
                  block();
                  return "outdated";
                }));
    Node other = node();
    CompletableFuture<Object> read = inBackground(() -> loader.get("k"));
    entered.join();
    redis.run(Jedis::flushAll);
    other.cache().remove("k");
    proceed.complete(null);

    assertThat(read.join()).isEqualTo("outdated");
    assertThat(other.get("k")).isNull();
    assertThat(loader.cache().containsKey("k")).isFalse();
  }

  @Test
  void aProcessorWhoseCacheRecordWasEvictedStillInvalidates() {
    Node slow = node();
    Node reader = node("defaults.max-staleness=1h");
    slow.put("count", 0);
    AtomicInteger attempts = new AtomicInteger();

    slow.increment(
        "count",
        () -> {
          if (attempts.incrementAndGet() == 1) {
            // A conflict, so that the second run holds the lease.
            reader.put("count", 10);
            reader.warm("count", 10);
          } else {
            redis.run(client -> client.del(cacheKey("")));
          }
        });

    eventually(() -> !Integer.valueOf(10).equals(reader.get("count")));
  }

  @Test
  void aRemoveAfterAnOutageCancelsALoadFromIt() {
    Node node =
        node(
            loading(
                key -> {
                  block();
                  return "outdated";
                }),
            "defaults.degraded-ttl=1h");
    node.disconnect();
    CompletableFuture<Object> read = inBackground(() -> node.get("k"));
    entered.join();
    node.reconnect();
    node.cache().remove("k");
    node.disconnect();
    proceed.complete(null);

    assertThat(read.join()).isEqualTo("outdated");
    assertThat(node.cache().containsKey("k")).isFalse();
  }
}
