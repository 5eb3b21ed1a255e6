package dev.terrace.it.freshness;

import static dev.terrace.it.Caches.counter;
import static dev.terrace.it.Caches.settings;
import static dev.terrace.it.Caches.source;
import static dev.terrace.it.Caches.tier;
import static dev.terrace.it.Polling.eventually;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.terrace.TerraceCache;
import dev.terrace.TerraceCacheManager;
import dev.terrace.fixture.FaultProxy;
import dev.terrace.fixture.RedisServer;
import dev.terrace.internal.store.Clock;
import dev.terrace.it.Caches;
import dev.terrace.it.Nodes;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.integration.CacheLoader;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.Timeout;

/**
 * A node without Redis and two with it, whose time the test moves. The first has a clock that
 * otherwise stands still. For the others, time passes by moving their clock and ageing Redis's
 * keys.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@Timeout(120)
abstract class Rig {
  private static final String AGE =
      """
      for _, key in ipairs(redis.call('KEYS', '*}:*')) do
        for at = 18, 34, 8 do
          local time = struct.unpack('>i8', redis.call('GETRANGE', key, at, at + 7))
          if time ~= 0 then
            redis.call('SETRANGE', key, at, struct.pack('>i8', time - ARGV[1]))
          end
        end
        local left = redis.call('PTTL', key)
        if left >= 0 then
          redis.call('PEXPIRE', key, left - ARGV[1])
        end
      end
      """;

  enum Where {
    HEAP,
    REDIS
  }

  /** One cache as two nodes see it. On the heap they are the same. */
  record Pair<V>(TerraceCache<String, V> a, TerraceCache<String, V> b) {
    long count(String counter) {
      return sum(cache -> counter(cache, counter));
    }

    long gauge(String gauge) {
      return sum(cache -> cache.statistics().gauges().get(gauge));
    }

    private long sum(ToLongFunction<TerraceCache<String, V>> figure) {
      return Stream.of(a, b).distinct().mapToLong(figure).sum();
    }
  }

  final Nodes nodes = new Nodes();
  final AtomicLong skipped = new AtomicLong();
  RedisServer redis;
  FaultProxy proxy;
  TerraceCacheManager local;

  /** The only node behind the proxy. */
  TerraceCacheManager nodeA;

  TerraceCacheManager nodeB;
  Origin origin;
  String name;
  private Pair<String> marker;
  private int tests;

  @BeforeAll
  void startNodes() {
    redis = RedisServer.start();
    proxy = FaultProxy.to(redis);
    local = nodes.open(skipped::get, "");
    nodeA = open(proxy.uri());
    nodeB = open(redis.uri());
    marker = pair(Where.REDIS, "marker", settings(""));
    for (TerraceCache<String, String> cache : List.of(marker.a(), marker.b())) {
      cache.put("k", "v");
      eventually(() -> source(cache, "k").equals("heap"));
    }
  }

  TerraceCacheManager open(String uri, String... settings) {
    Clock system = Clock.system();
    // Copies are kept, and trusted, across a jump of the clock.
    Stream<String> all =
        Stream.concat(
            Stream.of("defaults.max-staleness=24h", "defaults.heap.ttl=24h"), Stream.of(settings));
    return nodes.open(() -> system.now() + skipped.get(), uri, all.toArray(String[]::new));
  }

  @BeforeEach
  void startTest() {
    name = "cache-" + ++tests + "-of-test";
    origin = new Origin();
  }

  @AfterEach
  void closeCaches() {
    proxy.heal();
    origin.resume();
    for (TerraceCacheManager node : List.of(local, nodeA, nodeB)) {
      for (String cache : node.getCacheNames()) {
        if (!cache.equals("marker")) {
          node.getCache(cache).close();
        }
      }
    }
  }

  @AfterAll
  void stopNodes() {
    nodes.close();
    proxy.close();
    redis.close();
  }

  static <K, V> MutableConfiguration<K, V> loading(String settings, CacheLoader<K, V> loader) {
    return Caches.<K, V>settings(settings).setCacheLoaderFactory(() -> loader).setReadThrough(true);
  }

  <V> Pair<V> pair(Where where, String cache, MutableConfiguration<String, V> configuration) {
    if (where == Where.HEAP) {
      TerraceCache<String, V> only = local.createCache(cache, configuration);
      return new Pair<>(only, only);
    }
    return new Pair<>(
        nodeA.createCache(cache, configuration), nodeB.createCache(cache, configuration));
  }

  /** The test's cache, without a loader. */
  Pair<String> plain(Where where, String settings) {
    return pair(where, name, settings(settings));
  }

  /** The test's cache, reading through to {@link #origin}. */
  Pair<String> loaded(Where where, String settings) {
    return pair(where, name, loading(settings, origin));
  }

  void pass(long seconds) {
    catchUp();
    redis.run(client -> client.eval(AGE, 0, Long.toString(1000 * seconds)));
    skipped.addAndGet(SECONDS.toNanos(seconds));
    catchUp();
  }

  /** Waits until both nodes have taken in every change so far. */
  void catchUp() {
    hear(marker.a(), marker.b());
    hear(marker.b(), marker.a());
  }

  private static void hear(TerraceCache<String, String> from, TerraceCache<String, String> to) {
    long before = tier(to, "heap").invalidations();
    from.put("k", "v");
    eventually(() -> tier(to, "heap").invalidations() > before);
  }

  String redisKey(String cache, String key) {
    return nodes.namespace() + ":" + cache + ":{-}:s:" + key;
  }
}
