package dev.terrace.it.faults;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.terrace.TerraceCacheManager;
import dev.terrace.fixture.ChildJvm;
import dev.terrace.fixture.FaultProxy;
import dev.terrace.fixture.Frame;
import dev.terrace.fixture.RedisServer;
import dev.terrace.it.Nodes;
import java.time.Duration;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.integration.CacheLoader;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;

/** Gives each test a Redis of its own, and nodes that each reach it through their own proxy. */
@Tag("process")
@Timeout(120)
abstract class FaultRig {
  static final Duration STALENESS = Duration.ofMillis(500);
  static final String BOUNDED = "defaults.max-staleness=500ms";
  static final String STRICT = "defaults.consistency=strict";
  static final String FAIL = "defaults.on-failure=fail";

  /** For tests that wait for the timeout. */
  static final String IMPATIENT = "redis.timeout=2s";

  final RedisServer redis = RedisServer.start();
  final Nodes nodes = new Nodes();

  private final Deque<AutoCloseable> resources = new ConcurrentLinkedDeque<>();
  private final ExecutorService threads = Executors.newCachedThreadPool();

  Node node(String... settings) {
    return node(new MutableConfiguration<>(), settings);
  }

  Node node(MutableConfiguration<String, Object> configuration, String... settings) {
    FaultProxy proxy = proxy();
    TerraceCacheManager manager = nodes.open(proxy.uri(), settings);
    return new Node(manager, manager.createCache("cache", configuration), proxy);
  }

  FaultProxy proxy() {
    return closing(FaultProxy.to(redis));
  }

  /** Starts a {@link RemoteNode} in the test's namespace. */
  ChildJvm child(String... settings) {
    ChildJvm child = closing(childBuilder(settings).start());
    child.expect("ready");
    return child;
  }

  ChildJvm.Builder childBuilder(String... settings) {
    ChildJvm.Builder builder =
        ChildJvm.of(RemoteNode.class)
            .flags("-Xmx48m")
            .property("terrace.redis.uri", redis.uri())
            .property("terrace.redis.namespace", nodes.namespace())
            .property("terrace.redis.timeout", "10s");
    for (String setting : settings) {
      String[] parts = setting.split("=", 2);
      builder.property("terrace." + parts[0], parts[1]);
    }
    return builder;
  }

  static String ask(ChildJvm child, String command) {
    child.send(command);
    return answerOf(child);
  }

  static String answerOf(ChildJvm child) {
    return child.expect("answer ").replaceFirst("^answer ", "");
  }

  static MutableConfiguration<String, Object> loading(Function<String, Object> source) {
    CacheLoader<String, Object> loader =
        new CacheLoader<>() {
          @Override
          public Object load(String key) {
            return source.apply(key);
          }

          @Override
          public Map<String, Object> loadAll(Iterable<? extends String> keys) {
            Map<String, Object> values = new HashMap<>();
            keys.forEach(key -> values.put(key, load(key)));
            return values;
          }
        };
    return new MutableConfiguration<String, Object>()
        .setReadThrough(true)
        .setCacheLoaderFactory(() -> loader);
  }

  <T extends AutoCloseable> T closing(T resource) {
    resources.push(resource);
    return resource;
  }

  <T> CompletableFuture<T> inBackground(Supplier<T> task) {
    return CompletableFuture.supplyAsync(task, threads);
  }

  CompletableFuture<Void> started(Runnable task) {
    return CompletableFuture.runAsync(task, threads);
  }

  /** The name in Redis of the cache's record, or with a suffix, of one of its other keys. */
  String cacheKey(String suffix) {
    return nodes.namespace() + ":cache:{-}" + suffix;
  }

  byte[] entryKey(String key) {
    return cacheKey(":s:" + key).getBytes(UTF_8);
  }

  boolean isStored(String key) {
    return redis.call(client -> client.exists(entryKey(key)));
  }

  /** Matches the script call that carries this text in a key or value. */
  static Predicate<Frame> scriptWith(String text) {
    return command -> command.is("eval", "evalsha") && command.mentions(text);
  }

  /** Returns once at least this much time has passed. */
  static void pass(Duration time) {
    long end = System.nanoTime() + time.toNanos();
    while (end - System.nanoTime() > 0) {
      LockSupport.parkNanos(end - System.nanoTime());
    }
  }

  @AfterEach
  final void closeAll() throws Exception {
    try (redis;
        nodes) {
      threads.shutdownNow();
      for (AutoCloseable resource : resources) {
        resource.close();
      }
    }
  }
}
