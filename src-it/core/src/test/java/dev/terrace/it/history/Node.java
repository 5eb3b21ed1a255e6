package dev.terrace.it.history;

import dev.terrace.TerraceCache;
import dev.terrace.TerraceCacheManager;
import dev.terrace.TerraceConfiguration;
import dev.terrace.TerraceStatistics;
import dev.terrace.fixture.FaultProxy;
import dev.terrace.fixture.RedisServer;
import dev.terrace.it.Nodes;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.stream.Stream;

/** A cache manager behind a proxy of its own, which can be closed and opened again. */
final class Node implements AutoCloseable {
  final String letter;
  final FaultProxy proxy;

  private final Nodes nodes;
  private final List<Workload> workloads;
  private final ReadWriteLock open = new ReentrantReadWriteLock();
  private final Map<String, TerraceCache<String, String>> caches = new HashMap<>();
  private TerraceCacheManager manager;
  private int openings;
  private final Map<String, Long> countedHits = new HashMap<>();
  private final Map<String, Long> hitsBeforeClose = new HashMap<>();

  Node(String letter, RedisServer redis, Nodes nodes, List<Workload> workloads) {
    this.letter = letter;
    this.proxy = FaultProxy.to(redis);
    this.nodes = nodes;
    this.workloads = workloads;
    openManager();
  }

  static String cacheName(Workload workload, Mode mode) {
    return workload.name() + "-" + mode.name().toLowerCase(Locale.ROOT);
  }

  private void openManager() {
    List<String> settings = new ArrayList<>();
    settings.add("redis.timeout=" + Mode.REDIS_TIMEOUT);
    settings.add("stats.log-interval=0");
    workloads.forEach(workload -> settings.addAll(workload.managerSettings(letter)));
    manager = nodes.open(proxy.uri(), settings.toArray(String[]::new));
    openings++;
    for (Workload workload : workloads) {
      for (Mode mode : Mode.values()) {
        TerraceConfiguration<String, String> configuration = mode.configuration();
        workload.configure(configuration, name());
        String name = cacheName(workload, mode);
        caches.put(name, manager.createCache(name, configuration));
      }
    }
  }

  String name() {
    return letter + openings;
  }

  TerraceCache<String, String> cache(String name) {
    return caches.get(name);
  }

  void whileOpen(Runnable action) {
    open.readLock().lock();
    try {
      action.run();
    } finally {
      open.readLock().unlock();
    }
  }

  /** Waits for the calls under way, closes the manager and opens another. */
  synchronized void reopen(History history) {
    open.writeLock().lock();
    try {
      probe(history);
      List.of("heap", "disk").forEach(tier -> hitsBeforeClose.merge(tier, hits(tier), Long::sum));
      manager.close();
      openManager();
      probe(history);
    } finally {
      open.writeLock().unlock();
    }
  }

  /** Records the node's state, and returns whether all its writes have reached Redis. */
  synchronized boolean probe(History history) {
    long start = History.now();
    // A write leaves the queue after it is noted as missed, so the queues are read first.
    boolean drained =
        statistics().allMatch(each -> each.gauges().getOrDefault("queued-writes", 0L) == 0);
    List<TerraceStatistics> all = statistics().toList();
    boolean connected =
        all.stream().allMatch(each -> each.state() == TerraceStatistics.State.CONNECTED);
    long troubles = all.stream().mapToLong(Node::troubles).sum();
    history.probes.add(
        new History.Probe(name(), start, History.now(), drained, connected, troubles));
    return drained && connected;
  }

  private static long troubles(TerraceStatistics statistics) {
    return statistics.tier("redis").orElseThrow().errors()
        + statistics.counters().get("degraded-writes");
  }

  /** A tier's hits since the last call. */
  synchronized long newHits(String tier) {
    long before = countedHits.getOrDefault(tier, 0L);
    long all = hitsBeforeClose.getOrDefault(tier, 0L) + hits(tier);
    countedHits.put(tier, all);
    return all - before;
  }

  private long hits(String tier) {
    return statistics()
        .flatMap(each -> each.tier(tier).stream())
        .mapToLong(TerraceStatistics.Tier::hits)
        .sum();
  }

  private Stream<TerraceStatistics> statistics() {
    return caches.values().stream().map(TerraceCache::statistics);
  }

  @Override
  public void close() {
    try (proxy) {
      manager.close();
    }
  }
}
