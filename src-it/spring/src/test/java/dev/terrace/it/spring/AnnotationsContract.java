package dev.terrace.it.spring;

import static dev.terrace.it.spring.Catalog.Format.AUDIO;
import static dev.terrace.it.spring.Catalog.Format.PAPER;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.terrace.fixture.RedisServer;
import dev.terrace.it.spring.Catalog.Book;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cache.Cache;
import org.springframework.context.ConfigurableApplicationContext;

/** What Spring's annotations must do on two nodes, whichever adapter they run on. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@Timeout(value = 150, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
abstract class AnnotationsContract {
  final Apps apps = new Apps();
  RedisServer redis;
  ConfigurableApplicationContext appA;
  ConfigurableApplicationContext appB;
  private Catalog a;
  private Catalog b;

  /** A node with strict caches, of which {@code json} and {@code fory} use those codecs. */
  abstract SpringApplicationBuilder node(Map<String, Object> settings) throws IOException;

  @BeforeAll
  void start() throws IOException {
    redis = RedisServer.start();
    Map<String, Object> settings =
        Map.of(
            "terrace.redis.uri", redis.uri(),
            "terrace.defaults.consistency", "strict",
            "terrace.types.json.codec", "json",
            "terrace.types.fory.codec", "fory");
    appA = node(settings).run();
    appB = node(settings).run();
    a = appA.getBean(Catalog.class);
    b = appB.getBean(Catalog.class);
  }

  @AfterAll
  void stop() {
    apps.close();
    redis.close();
  }

  @BeforeEach
  void reset() {
    a.deleteAll();
    runs();
  }

  private int runs() {
    return a.takeRuns() + b.takeRuns();
  }

  @Test
  void aResultIsSharedAndSoIsNull() {
    for (Catalog node : List.of(a, b, a, b)) {
      assertThat(node.find("Emma")).isEqualTo(new Book("Emma"));
      assertThat(node.find("missing")).isNull();
    }
    assertThat(runs()).isEqualTo(2);
  }

  @Test
  void equalArgumentsMeetWhateverTheirClassAndOrder() {
    a.search(PAPER, EnumSet.of(PAPER, AUDIO), Map.of("x", AUDIO, "y", PAPER));
    b.search(
        PAPER,
        new LinkedHashSet<>(List.of(AUDIO, PAPER)),
        new TreeMap<>(Map.of("y", PAPER, "x", AUDIO)));
    assertThat(runs()).isEqualTo(1);
    assertThat(b.search(AUDIO, EnumSet.of(PAPER, AUDIO), Map.of("x", AUDIO, "y", PAPER)))
        .isEqualTo(new Book("AUDIO 2 2"));
  }

  @Test
  void putAndEvictReachTheOtherNode() {
    b.find("Emma");
    a.save("Emma", new Book("Emma, revised"));
    assertThat(b.find("Emma")).isEqualTo(new Book("Emma, revised"));
    a.delete("Emma");
    assertThat(b.find("Emma")).isEqualTo(new Book("Emma"));
    assertThat(runs()).isEqualTo(2);
  }

  @Test
  void allEntriesAreEvictedAfterOrBeforeTheMethod() {
    List.of("Emma", "Ulysses").forEach(b::find);
    a.deleteAll();
    List.of("Emma", "Ulysses").forEach(b::find);
    assertThatThrownBy(a::deleteAllThenFail).isInstanceOf(IOException.class);
    List.of("Emma", "Ulysses").forEach(b::find);
    assertThat(runs()).isEqualTo(6);
  }

  @Test
  void syncRunsOnceAcrossNodes() throws Exception {
    CountDownLatch finish = new CountDownLatch(1);
    List<FutureTask<Book>> calls = new ArrayList<>();
    List<Thread> threads = new ArrayList<>();
    for (Catalog node : List.of(a, b, a, b, a, b)) {
      FutureTask<Book> call =
          new FutureTask<>(
              () ->
                  node.findOnce("slow", () -> finish.await(60, SECONDS) ? new Book("slow") : null));
      calls.add(call);
      threads.add(new Thread(call));
    }
    threads.forEach(Thread::start);
    await()
        .atMost(Duration.ofMinutes(1))
        .until(() -> threads.stream().allMatch(t -> t.getState().name().endsWith("WAITING")));
    finish.countDown();
    for (FutureTask<Book> call : calls) {
      assertThat(call.get(60, SECONDS)).isEqualTo(new Book("slow"));
    }
    assertThat(runs()).isEqualTo(1);
  }

  @Test
  void syncCachesNullAndMayCallTheCacheAgain() throws Exception {
    assertThat(a.findOnce("outer", () -> a.findOnce("inner", () -> null))).isNull();
    assertThat(b.findOnce("outer", () -> new Book("again"))).isNull();
    assertThat(b.findOnce("inner", () -> new Book("again"))).isNull();
    assertThat(runs()).isEqualTo(2);
  }

  @Test
  void syncThrowsWhatTheMethodThrewAndStoresNothing() throws Exception {
    IOException failure = new IOException("no disk");
    assertThatThrownBy(
            () ->
                a.findOnce(
                    "Emma",
                    () -> {
                      throw failure;
                    }))
        .isSameAs(failure);
    assertThat(b.findOnce("Emma", () -> new Book("Emma"))).isEqualTo(new Book("Emma"));
  }

  @Test
  void theStandardAnnotationsWork() {
    a.standardFind("Emma", AUDIO);
    assertThat(b.standardFind("Emma", AUDIO)).isEqualTo(new Book("Emma AUDIO"));
    assertThat(runs()).isEqualTo(1);
    a.standardDelete("Emma", AUDIO);
    b.standardFind("Emma", AUDIO);
    assertThat(runs()).isEqualTo(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"books", "json", "fory"})
  void nullSurvivesEachCodec(String name) {
    Apps.springCache(appA, name).put("nothing", null);
    Apps.springCache(appA, name).put("something", new Book("Emma"));
    Cache other = Apps.springCache(appB, name);
    for (int fromRedisThenHeap = 0; fromRedisThenHeap < 2; fromRedisThenHeap++) {
      assertThat(other.get("nothing")).isNotNull().extracting(Cache.ValueWrapper::get).isNull();
      assertThat(other.get("something", Book.class)).isEqualTo(new Book("Emma"));
    }
  }

  @Test
  void conditionalOperationsReportWhatWasThere() {
    Cache first = Apps.springCache(appA, "books");
    Cache second = Apps.springCache(appB, "books");
    assertThat(first.putIfAbsent("k", "first")).isNull();
    assertThat(second.putIfAbsent("k", "second").get()).isEqualTo("first");
    assertThat(second.evictIfPresent("k")).isTrue();
    assertThat(first.evictIfPresent("k")).isFalse();
    first.put("k", "third");
    assertThat(second.invalidate()).isTrue();
    assertThat(first.invalidate()).isFalse();
  }
}
