package dev.terrace.it.shared;

import static dev.terrace.it.Caches.awaitCopy;
import static dev.terrace.it.Caches.tier;
import static dev.terrace.it.Polling.eventually;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.terrace.TerraceCache;
import dev.terrace.TerraceCacheManager;
import dev.terrace.TerraceStatistics;
import dev.terrace.fixture.CommandCount;
import dev.terrace.fixture.FaultProxy;
import dev.terrace.fixture.Frame;
import dev.terrace.fixture.RedisServer;
import dev.terrace.it.Caches;
import dev.terrace.it.Nodes;
import java.util.List;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.Timeout;

/** One Redis and two nodes for a test class, and a fresh cache name for each test. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@Timeout(120)
abstract class TwoNodes {
  /** Keeps a late heartbeat on a busy machine from turning a heap hit into a Redis hit. */
  static final String PATIENT = "defaults.max-staleness=1h";

  final Nodes nodes = new Nodes();
  final ExecutorService threads = Executors.newCachedThreadPool();
  RedisServer redis;

  /** Carries the traffic of {@link #nodeA} only. */
  FaultProxy proxy;

  TerraceCacheManager nodeA;
  TerraceCacheManager nodeB;
  String name;
  private int caches;

  @BeforeAll
  void startNodes() {
    redis = RedisServer.start();
    proxy = FaultProxy.to(redis);
    nodeA = open(proxy.uri());
    nodeB = open(redis.uri());
  }

  @BeforeEach
  void nameCache() {
    name = "cache-" + ++caches + "-of-test";
  }

  @AfterEach
  void closeCaches() {
    proxy.heal();
    for (TerraceCacheManager node : List.of(nodeA, nodeB)) {
      node.getCacheNames().forEach(cache -> node.getCache(cache).close());
    }
  }

  @AfterAll
  void stopNodes() {
    threads.shutdownNow();
    nodes.close();
    proxy.close();
    redis.close();
  }

  TerraceCacheManager open(String uri) {
    return nodes.open(uri, PATIENT, "redis.timeout=60s");
  }

  <K, V> TerraceCache<K, V> on(TerraceCacheManager node) {
    return on(node, "");
  }

  <K, V> TerraceCache<K, V> on(TerraceCacheManager node, String settings) {
    return on(node, Caches.<K, V>settings(settings));
  }

  /** Creates the test's cache, and waits until the node keeps copies. */
  <K, V> TerraceCache<K, V> on(TerraceCacheManager node, MutableConfiguration<K, V> configuration) {
    awaitSubscribed(node);
    return node.createCache(name, configuration);
  }

  private static void awaitSubscribed(TerraceCacheManager node) {
    try (TerraceCache<String, String> probe =
        node.createCache("probe", new MutableConfiguration<String, String>())) {
      probe.put("k", "v");
      awaitCopy(probe, "k");
    }
  }

  /** The test's cache on both nodes, or twice the same one if the settings keep it off Redis. */
  <K, V> List<TerraceCache<K, V>> onBoth(MutableConfiguration<K, V> configuration) {
    TerraceCache<K, V> a = on(nodeA, configuration);
    boolean local = a.statistics().state() == TerraceStatistics.State.LOCAL;
    return List.of(a, local ? a : on(nodeB, configuration));
  }

  /** Waits until node A has taken in every change that has reached Redis. */
  void catchUp() {
    try (TerraceCache<String, String> a =
            nodeA.createCache("marker", Caches.<String, String>settings(""));
        TerraceCache<String, String> b =
            nodeB.createCache("marker", Caches.<String, String>settings(""))) {
      b.put("k", "v");
      eventually(() -> tier(a, "heap").invalidations() > 0);
    }
  }

  /** Counts node A's commands for the test's cache. */
  CommandCount countCommands() {
    return proxy.count(this::isForCache);
  }

  boolean isForCache(Frame command) {
    return command.mentions(name + ":");
  }

  String redisKey(String key) {
    return nodes.namespace() + ":" + name + ":{-}:s:" + key;
  }

  /** Starts the tasks, which get their numbers, each on a thread of its own. */
  <T> List<Future<T>> start(int count, IntFunction<T> task) {
    CyclicBarrier ready = new CyclicBarrier(count);
    return IntStream.range(0, count)
        .mapToObj(
            i ->
                threads.submit(
                    () -> {
                      ready.await();
                      return task.apply(i);
                    }))
        .toList();
  }

  <T> List<T> inParallel(int count, IntFunction<T> task) {
    return start(count, task).stream().map(TwoNodes::result).toList();
  }

  static <T> T result(Future<T> future) {
    try {
      return future.get(60, SECONDS);
    } catch (InterruptedException | ExecutionException | TimeoutException e) {
      throw new AssertionError(e);
    }
  }
}
