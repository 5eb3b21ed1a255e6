package dev.terrace.it.lifecycle;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.abort;

import dev.terrace.TerraceCachingProvider;
import dev.terrace.fixture.ChildJvm;
import dev.terrace.fixture.JavaHomes;
import dev.terrace.fixture.RedisServer;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Properties;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;
import javax.cache.Cache;
import javax.cache.configuration.MutableConfiguration;
import jdk.jfr.Recording;
import jdk.jfr.consumer.RecordedEvent;
import jdk.jfr.consumer.RecordingFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

final class JavaVersionsTest {
  private static Path nextJava() {
    return JavaHomes.next().orElseGet(() -> abort("Install Java 21 or later, or set it.java.next"));
  }

  @Test
  void nodesOnTwoVersionsShareValuesWithoutFlagsOrWarnings() {
    try (RedisServer server = RedisServer.start();
        ChildJvm older = ChildJvm.of(Peer.class).start(server.uri());
        ChildJvm newer = ChildJvm.of(Peer.class).javaHome(nextJava()).start(server.uri())) {
      List<ChildJvm> turns = List.of(older, newer, older, newer);
      for (int i = 0; i < turns.size(); i++) {
        turns.get(i).send("next");
        assertThat(turns.get(i).expect("> ")).isEqualTo(Integer.toString(i + 1));
      }
      for (ChildJvm node : List.of(older, newer)) {
        assertThat(node.awaitExit()).isZero();
        assertThat(node.output().lines()).allMatch(line -> line.matches("> \\d|\\S+ INFO .*"));
      }
    }
  }

  @Test
  void noVirtualThreadIsPinned(@TempDir Path directory) {
    try (RedisServer server = RedisServer.start();
        ChildJvm child =
            ChildJvm.of(VirtualCallers.class)
                .javaHome(nextJava())
                .start(server.uri(), directory.resolve("pins.jfr").toString())) {
      assertThat(child.expect("total")).isEqualTo("400");
      assertThat(child.expect("pinned in")).isEqualTo("[Control]");
    }
  }

  private static <K, V> Cache<K, V> open(String uri) {
    Properties properties = new Properties();
    properties.setProperty("terrace.redis.uri", uri);
    properties.setProperty("terrace.redis.timeout", "30s");
    properties.setProperty("terrace.defaults.consistency", "strict");
    return new TerraceCachingProvider()
        .getCacheManager(null, null, properties)
        .createCache("cache", new MutableConfiguration<K, V>());
  }

  /** Adds to a shared, mutable value for each line of input, and prints its size. */
  public static final class Peer {
    private Peer() {}

    public static void main(String[] arguments) throws IOException {
      Cache<Application.Id, Application.Value> cache = open(arguments[0]);
      Application.Id id = new Application.Id(1, "north");
      BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
      while (input.readLine() != null) {
        cache.putIfAbsent(id, new Application.Value());
        Application.Value value = cache.get(id);
        value.related.add(id);
        cache.put(id, value);
        System.out.println("> " + cache.get(id).related.size());
      }
      cache.getCacheManager().close();
    }
  }

  /** Makes virtual threads contend on two nodes, and prints where the JVM saw one pinned. */
  public static final class VirtualCallers {
    private VirtualCallers() {}

    public static void main(String[] arguments) throws Exception {
      List<Cache<String, Integer>> caches = List.of(open(arguments[0]), open(arguments[0]));
      ExecutorService threads =
          (ExecutorService)
              Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
      // Loading a class pins, so the first half is not recorded.
      contend(caches, threads);
      Path file = Path.of(arguments[1]);
      try (Recording recording = new Recording()) {
        recording.enable("jdk.VirtualThreadPinned").withStackTrace().withThreshold(Duration.ZERO);
        recording.start();
        contend(caches, threads);
        threads.submit(() -> Control.PARKED).get();
        recording.dump(file);
      }
      System.out.println("total " + caches.get(0).get("total"));
      System.out.println(
          "pinned in "
              + RecordingFile.readAllEvents(file).stream()
                  .flatMap(event -> innermostOwnClass(event).stream())
                  .distinct()
                  .toList());
    }

    /** Only parking counts: a thread that waits for another to link a call site is pinned too. */
    private static Optional<String> innermostOwnClass(RecordedEvent event) {
      List<String> classes =
          event.getStackTrace().getFrames().stream()
              .map(frame -> frame.getMethod().getType().getName())
              .toList();
      return classes.stream()
          .filter(
              name ->
                  name.startsWith("dev.terrace.") && classes.contains(LockSupport.class.getName()))
          .map(name -> name.replaceFirst(".*[.$]", ""))
          .findFirst();
    }

    private static void contend(List<Cache<String, Integer>> caches, ExecutorService threads)
        throws Exception {
      List<Future<?>> calls = new ArrayList<>();
      for (int i = 0; i < 200; i++) {
        Cache<String, Integer> cache = caches.get(i % 2);
        String key = "k" + i % 10;
        calls.add(
            threads.submit(
                () -> {
                  cache.put(key, 1);
                  cache.get(key);
                  cache.remove(key);
                  cache.invoke(
                      "total",
                      (entry, unused) -> {
                        LockSupport.parkNanos(100_000);
                        entry.setValue(entry.exists() ? entry.getValue() + 1 : 1);
                        return null;
                      });
                }));
      }
      for (Future<?> call : calls) {
        call.get();
      }
    }
  }

  /** Parks in a class initializer, which pins on every version, to show that pins are seen. */
  private static final class Control {
    static final boolean PARKED = park();

    private static boolean park() {
      LockSupport.parkNanos(MILLISECONDS.toNanos(30));
      return true;
    }
  }
}
