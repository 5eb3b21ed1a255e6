package dev.terrace.it.shared;

import static dev.terrace.it.Polling.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.fixture.ChildJvm;
import dev.terrace.fixture.RedisServer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;

/** The guarantees between two JVMs that are configured by system properties alone. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class TwoProcessesTest {
  private RedisServer redis;
  private ChildJvm first;
  private ChildJvm second;

  @BeforeAll
  void start() {
    redis = RedisServer.start();
    ChildJvm.Builder peer =
        ChildJvm.of(Peer.class)
            .property("terrace.redis.uri", redis.uri())
            .property("terrace.redis.timeout", "60s")
            .property("terrace.defaults.max-staleness", "1h");
    first = peer.start("true");
    second = peer.start("false");
  }

  @AfterAll
  void stop() {
    first.close();
    second.close();
    redis.close();
  }

  private static String ask(ChildJvm peer, String command) {
    peer.send(command);
    return peer.expect("=");
  }

  /** Waits until the peer gives the answer without reading Redis. */
  private void awaitFromHeap(ChildJvm peer, String command, String expected) {
    eventually(
        () -> {
          long reads = redis.calls("mget");
          return ask(peer, command).equals(expected) && redis.calls("mget") == reads;
        });
  }

  @Test
  void eachSeesItsOwnWritesAtOnceAndThenTheOthers() {
    ask(first, "put k one");
    assertThat(ask(first, "get k")).isEqualTo("one");
    awaitFromHeap(second, "get k", "one");

    assertThat(ask(second, "put k two")).isEqualTo("one");

    assertThat(ask(second, "get k")).isEqualTo("two");
    awaitFromHeap(first, "get k", "two");
  }

  @Test
  void equalKeysMeetAndInvalidateEachOther() {
    ask(first, "put-keys one");
    assertThat(ask(second, "get-keys")).isEqualTo("[one, one, one, one]");
    awaitFromHeap(second, "get-keys", "[one, one, one, one]");

    ask(first, "put-keys two");

    awaitFromHeap(second, "get-keys", "[two, two, two, two]");
  }

  @Test
  void allOf1600IncrementsAreKept() {
    first.send("increment");
    second.send("increment");

    assertThat(first.expect("=") + second.expect("=")).contains("1600");
    awaitFromHeap(first, "count", "1600");
    awaitFromHeap(second, "count", "1600");
  }

  @Test
  void thirtyTwoMissesLoadOnce() {
    ask(first, "miss");
    eventually(() -> first.output().contains("loading k"));
    long reads = redis.calls("mget");
    ask(second, "miss");
    eventually(() -> redis.calls("mget") > reads);
    // The second peer's loader is free to run from here on.
    second.send("finish");

    assertThat(ask(first, "finish")).isEqualTo("[by-" + first.pid() + "] 1");
    assertThat(second.expect("=")).isEqualTo("[by-" + first.pid() + "] 0");
  }
}
