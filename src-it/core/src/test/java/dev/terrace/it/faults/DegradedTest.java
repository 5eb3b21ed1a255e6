package dev.terrace.it.faults;

import static dev.terrace.it.Polling.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.terrace.TerraceStatistics.State;
import dev.terrace.fixture.CommandCount;
import dev.terrace.fixture.Fault;
import dev.terrace.it.Logs;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.integration.CacheLoaderException;
import javax.cache.processor.EntryProcessorException;
import javax.management.JMException;
import javax.management.MBeanServer;
import javax.management.ObjectName;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a node does while Redis is out of reach, and how it comes back. */
final class DegradedTest extends FaultRig {
  private static final String LONG_LIVED = "defaults.degraded-ttl=1h";

  @Test
  void startsWithoutRedisAndJoinsLater() {
    redis.stop();
    Node early = node(LONG_LIVED);
    early.put("local", 1);
    assertThat(early.cache().statistics().state()).isEqualTo(State.DEGRADED);
    assertThat(early.get("local")).isEqualTo(1);

    redis.restartEmpty();
    early.awaitState(State.CONNECTED);
    Node late = node();
    early.put("k", "shared");
    assertThat(late.get("k")).isEqualTo("shared");
    late.put("k", "changed");
    early.warm("k", "changed");
  }

  @Test
  void onlyTheFirstCallWaitsForASilentRedis() {
    Node node = node(IMPATIENT);
    node.proxy().all().blackHole();
    assertThat(node.get("first")).isNull();

    for (int i = 0; i < 20; i++) {
      assertThat(node.get("k" + i)).isNull();
      node.put("k" + i, i);
    }
    assertThat(node.tier("redis").errors()).isLessThanOrEqualTo(1);
  }

  @Test
  void eachChangeOfStateIsLoggedOnceAndShownInJmx() throws JMException {
    Logs log = closing(new Logs());
    Node node = node("defaults.management=true");
    MBeanServer beans = ManagementFactory.getPlatformMBeanServer();
    Set<ObjectName> names =
        beans.queryNames(new ObjectName("dev.terrace:type=Cache,Cache=cache,*"), null);
    assertThat(names).hasSize(1);
    ObjectName name = names.iterator().next();
    assertThat(beans.getAttribute(name, "State")).isEqualTo("CONNECTED");

    node.disconnect();
    for (int i = 0; i < 20; i++) {
      node.put("k" + i, i);
      pass(Duration.ofMillis(20));
    }
    assertThat(beans.getAttribute(name, "State")).isEqualTo("DEGRADED");
    node.reconnect();

    assertThat(beans.getAttribute(name, "State")).isEqualTo("CONNECTED");
    assertThat(log.with(nodes.namespace()))
        .satisfiesExactly(
            line -> assertThat(line).contains("INFO", "Connected"),
            line -> assertThat(line).contains("WARN", "degraded"),
            line -> assertThat(line).contains("INFO", "Connected"));
  }

  @Test
  void aSubscriptionThatStaysAwayIsLoggedOnce() {
    Logs log = closing(new Logs());
    Node node = node();
    Fault cut = node.proxy().subscribers().cut();
    eventually(() -> !log.with("hears no changes").isEmpty());
    cut.awaitHits(cut.hits() + 2);
    cut.release();

    eventually(() -> log.with("hears changes again").size() == 1);
    assertThat(log.with("hears no changes")).hasSize(1);
  }

  @ParameterizedTest
  @CsvSource({"defaults.max-staleness=10s, 10", "defaults.degraded-ttl=60s, 60"})
  void localEntriesShieldTheLoaderForTheirTime(String setting, long seconds) {
    AtomicLong now = new AtomicLong(1);
    AtomicInteger loads = new AtomicInteger();
    redis.stop();
    Cache<String, Object> cache =
        nodes
            .open(now::get, redis.uri(), setting)
            .createCache("cache", loading(key -> loads.incrementAndGet()));
    cache.put("written", "local");
    assertThat(cache.get("loaded")).isEqualTo(1);

    now.addAndGet(TimeUnit.SECONDS.toNanos(seconds) - 1);
    assertThat(cache.get("written")).isEqualTo("local");
    assertThat(cache.get("loaded")).isEqualTo(1);
    now.addAndGet(2);
    assertThat(cache.get("written")).isEqualTo(2);
    assertThat(cache.get("loaded")).isEqualTo(3);
  }

  @ParameterizedTest
  @ValueSource(strings = {"sync", "async"})
  void missedWritesAreReplayedAsRemovals(String mode) {
    Node other = node();
    Node node = node(LONG_LIVED, "defaults.write-mode=" + mode);
    Set<String> keys = Set.of("put", "removed", "invoked", "untouched");
    for (String key : keys) {
      other.put(key, 7);
      other.warm(key, 7);
    }
    node.disconnect();
    node.put("put", 8);
    node.cache().remove("removed");
    node.increment("invoked", () -> {});
    eventually(() -> node.gauge("missed-writes") == 3);
    assertThat(node.cache().getAll(keys)).isEqualTo(Map.of("put", 8, "invoked", 1));
    assertThat(other.get("put")).as("unseen while the writer is cut off").isEqualTo(7);

    node.reconnect();
    assertThat(node.cache().getAll(keys)).isEqualTo(Map.of("untouched", 7));
    eventually(() -> other.cache().getAll(keys).equals(Map.of("untouched", 7)));
  }

  @ParameterizedTest
  @ValueSource(strings = {"put", "remove", "clear"})
  void aReadDoesNotOvertakeTheReplay(String change) {
    Node node = node(LONG_LIVED);
    List<String> keys = IntStream.range(0, 1500).mapToObj(i -> "k" + i).toList();
    node.cache().putAll(keys.stream().collect(Collectors.toMap(key -> key, key -> "old")));
    node.disconnect();
    switch (change) {
      case "put" -> keys.forEach(key -> node.put(key, "new"));
      case "remove" -> keys.forEach(node.cache()::remove);
      default -> node.cache().clear();
    }
    CommandCount reads = node.proxy().count(command -> command.is("mget"));
    node.proxy().heal();
    Fault held = node.proxy().holdReply(scriptWith(cacheKey("")));
    CompletableFuture<Void> reader =
        started(
            () -> {
              while (reads.commands() == 0) {
                assertThat(node.cache().getAll(Set.copyOf(keys))).doesNotContainValue("old");
              }
            });
    eventually(() -> held.hits() > 0 || reader.isDone());
    pass(Duration.ofMillis(200));
    held.release();

    reader.join();
  }

  @ParameterizedTest
  @ValueSource(strings = {"overflow", "clear", "removeAll"})
  void theWholeCacheIsClearedAfter(String cause) {
    Node other = node();
    Node node = node("defaults.max-missed-writes=5");
    Cache<String, Object> neighbour =
        other.manager().createCache("neighbour", new MutableConfiguration<String, Object>());
    neighbour.put("k", "kept");
    other.put("untouched", "old");
    other.warm("untouched", "old");
    node.disconnect();
    switch (cause) {
      case "overflow" -> IntStream.range(0, 50).forEach(i -> node.put("k" + i, i));
      case "clear" -> node.cache().clear();
      default -> node.cache().removeAll();
    }
    assertThat(node.gauge("missed-writes")).isLessThanOrEqualTo(5);
    node.reconnect();

    assertThat(node.get("untouched")).isNull();
    eventually(() -> other.get("untouched") == null);
    assertThat(neighbour.iterator().next().getValue()).isEqualTo("kept");
  }

  @Test
  void aLocalEntryDoesNotReturnInTheNextOutage() {
    Node node = node(LONG_LIVED, BOUNDED);
    node.disconnect();
    node.put("k", "first outage");
    node.reconnect();
    node.put("k", "shared");
    node.disconnect();
    pass(STALENESS);

    assertThat(node.get("k")).isNull();
  }

  @Test
  void aFullAsyncQueueDrainsInAnOutage() {
    Node node =
        node(IMPATIENT, LONG_LIVED, "defaults.write-mode=async", "defaults.write-queue-size=4");
    node.proxy().all().blackHole();
    for (int i = 0; i < 100; i++) {
      node.put("k" + i % 10, i);
      assertThat(node.get("k" + i % 10)).isEqualTo(i);
    }

    eventually(() -> node.gauge("queued-writes") == 0);
    assertThat(node.gauge("missed-writes")).isEqualTo(10);
    assertThat(node.get("k9")).isEqualTo(99);
  }

  @Test
  void onFailureFailThrowsAPlainCacheException() {
    Node node = node(loading(key -> "loaded"), FAIL, BOUNDED);
    Cache<String, Object> cache = node.cache();
    node.put("k", "old");
    node.disconnect();
    pass(STALENESS);
    Map<String, ThrowingCallable> calls = new LinkedHashMap<>();
    calls.put("get", () -> cache.get("k"));
    calls.put("getAll", () -> cache.getAll(Set.of("k")));
    calls.put("containsKey", () -> cache.containsKey("k"));
    calls.put("iterator", () -> cache.iterator().hasNext());
    calls.put("put", () -> cache.put("k", 1));
    calls.put("putAll", () -> cache.putAll(Map.of("k", 1)));
    calls.put("putIfAbsent", () -> cache.putIfAbsent("k", 1));
    calls.put("getAndPut", () -> cache.getAndPut("k", 1));
    calls.put("replace", () -> cache.replace("k", 1));
    calls.put("invoke", () -> cache.invoke("k", (entry, arguments) -> entry.getValue()));
    calls.put("remove", () -> cache.remove("k"));
    calls.put("removeAll", cache::removeAll);
    calls.put("clear", cache::clear);

    calls.forEach(
        (name, call) ->
            assertThatThrownBy(call, name)
                .isInstanceOf(CacheException.class)
                .isNotInstanceOfAny(EntryProcessorException.class, CacheLoaderException.class)
                .hasMessageContaining("Redis is unavailable"));
  }

  @Test
  void anOutageInsideAProcessorIsNotItsFault() {
    Node node = node(FAIL);

    assertThatThrownBy(() -> node.increment("count", node::disconnect))
        .isInstanceOf(CacheException.class)
        .isNotInstanceOf(EntryProcessorException.class);
  }

  @ParameterizedTest
  @ValueSource(strings = {"put", "getAndPut", "getAndRemove", "replace"})
  void aChangeInAnOutageLeavesNoOldValueInRedis(String change) {
    for (String policy : List.of("degrade", "fail")) {
      Node node = node(BOUNDED, "defaults.on-failure=" + policy);
      Cache<String, Object> cache = node.cache();
      node.put("k", "old");
      node.disconnect();
      Throwable failure =
          catchThrowable(
              () -> {
                switch (change) {
                  case "put" -> cache.put("k", "new");
                  case "getAndPut" -> cache.getAndPut("k", "new");
                  case "replace" -> cache.replace("k", "new");
                  default -> cache.getAndRemove("k");
                }
              });
      node.reconnect();

      if (policy.equals("degrade")) {
        assertThat(failure).isNull();
        assertThat(node.get("k")).isNull();
      } else {
        assertThat(failure).isInstanceOf(CacheException.class);
        assertThat(node.get("k")).isNotEqualTo("new");
      }
    }
  }
}
