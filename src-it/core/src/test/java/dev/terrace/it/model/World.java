package dev.terrace.it.model;

import static dev.terrace.it.Caches.settings;
import static dev.terrace.it.Polling.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.terrace.TerraceCache;
import dev.terrace.TerraceCacheManager;
import dev.terrace.fixture.RedisServer;
import dev.terrace.it.Nodes;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import javax.cache.configuration.MutableConfiguration;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.params.SetParams;

/**
 * Two nodes and a Redis that live by one fake clock. Redis keeps real time, so when the clock
 * advances, the deadlines of the stored entries are moved back by as much. The real time that a
 * test takes adds to that, so tests use lifetimes of hours and keep minutes away from any deadline.
 */
final class World implements AutoCloseable {
  private static final int DEADLINE_OFFSET = 18;
  private static final int LIMIT_OFFSET = 26;

  private final AtomicLong now = new AtomicLong();
  private final Nodes nodes = new Nodes();
  private final RedisServer redis = RedisServer.start();
  private final Jedis client = redis.client();
  private final List<TerraceCache<?, ?>> caches = new ArrayList<>();
  private final List<TerraceCache<String, Integer>> probes = new ArrayList<>();
  private int names;

  final TerraceCacheManager nodeA = open();
  final TerraceCacheManager nodeB = open();

  /** Neither staleness nor the age of copies ends a copy's life here: only its deadline does. */
  private TerraceCacheManager open() {
    TerraceCacheManager node =
        nodes.open(
            now::get,
            redis.uri(),
            "redis.timeout=60s",
            "defaults.max-staleness=36500d",
            "defaults.heap.ttl=36500d");
    TerraceCache<String, Integer> probe = node.createCache("probe" + probes.size(), settings(""));
    probes.add(probe);
    probe.put("k", 0);
    eventually(() -> probe.getEntry("k").source().equals("heap"));
    return node;
  }

  /** Closes the caches so far, and returns a name that is new. */
  String nextName() {
    caches.forEach(TerraceCache::close);
    caches.clear();
    return "cache" + ++names;
  }

  TerraceCache<String, Integer> create(
      TerraceCacheManager node, String name, MutableConfiguration<String, Integer> configuration) {
    TerraceCache<String, Integer> cache = node.createCache(name, configuration);
    caches.add(cache);
    return cache;
  }

  private static long gauge(TerraceCache<?, ?> cache, String name) {
    return cache.statistics().gauges().getOrDefault(name, 0L);
  }

  void advance(Duration time) {
    Duration rest = time;
    eventually(() -> caches.stream().allMatch(cache -> gauge(cache, "queued-writes") == 0));
    if (caches.stream().anyMatch(cache -> gauge(cache, "pending-touches") > 0)) {
      // Accesses are reported in batches, ten seconds after they happen at the latest.
      step(Duration.ofSeconds(10));
      rest = time.minusSeconds(10);
      eventually(() -> caches.stream().allMatch(cache -> gauge(cache, "pending-touches") == 0));
    }
    step(rest);
  }

  private void step(Duration time) {
    for (String key : client.keys(nodes.namespace() + ":cache" + names + ":*:s:*")) {
      age(key.getBytes(UTF_8), time.toMillis());
    }
    now.addAndGet(time.toNanos());
    // A node relates Redis's time to its own at each write and heartbeat, and must do so anew.
    if (caches.stream().anyMatch(cache -> cache.statistics().tier("redis").isPresent())) {
      probes.forEach(probe -> probe.put("k", 0));
    }
  }

  private void age(byte[] key, long millis) {
    byte[] stored = client.get(key);
    if (stored == null) {
      return;
    }
    ByteBuffer entry = ByteBuffer.wrap(stored);
    for (int offset : new int[] {DEADLINE_OFFSET, LIMIT_OFFSET}) {
      if (entry.getLong(offset) != 0) {
        entry.putLong(offset, entry.getLong(offset) - millis);
      }
    }
    long ttl = client.pttl(key);
    if (ttl == -1) {
      client.set(key, stored);
    } else if (ttl > millis) {
      client.set(key, stored, SetParams.setParams().px(ttl - millis));
    } else {
      client.del(key);
    }
  }

  /** What Redis itself would give the key of the newest cache. */
  Duration nativeTtl(String key) {
    return Duration.ofMillis(client.pttl(nodes.namespace() + ":cache" + names + ":{-}:s:" + key));
  }

  @Override
  public void close() {
    nodes.close();
    client.close();
    redis.close();
  }
}
