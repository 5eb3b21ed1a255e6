package dev.terrace.internal.jcache;

import static java.util.Objects.requireNonNull;

import dev.terrace.TerraceStatistics;
import dev.terrace.internal.codec.CodecOptions;
import dev.terrace.internal.codec.Copier;
import dev.terrace.internal.coherence.Failover;
import dev.terrace.internal.coherence.SharedAuthority;
import dev.terrace.internal.config.CacheSettings;
import dev.terrace.internal.engine.Copies;
import dev.terrace.internal.engine.Engine;
import dev.terrace.internal.engine.Expiry;
import dev.terrace.internal.engine.Level;
import dev.terrace.internal.engine.Listeners;
import dev.terrace.internal.engine.LocalAuthority;
import dev.terrace.internal.engine.Tiers;
import dev.terrace.internal.engine.WriteBehind;
import dev.terrace.internal.heap.HeapTier;
import dev.terrace.internal.stats.CacheCounters;
import dev.terrace.internal.stats.EvictionReason;
import dev.terrace.internal.stats.TierCounters;
import dev.terrace.internal.store.Authority;
import dev.terrace.internal.store.Bodies;
import dev.terrace.internal.store.Clock;
import dev.terrace.internal.store.Compression;
import dev.terrace.internal.store.Origin;
import dev.terrace.internal.store.Tier;
import dev.terrace.internal.timestamps.Outages;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Builds a cache's tiers as its settings say. Nothing else knows which tiers there are. */
final class TierStack {
  private static final int MAX_STUBS = 100_000;

  private final String name;
  private final CacheSettings settings;
  private final CodecOptions codec;
  private final Copier copier;
  private final CacheCounters counters;
  private final Resources resources;
  private @Nullable Outages outages;

  TierStack(
      String name,
      CacheSettings settings,
      CodecOptions codec,
      Copier copier,
      CacheCounters counters,
      Resources resources) {
    this.name = name;
    this.settings = settings;
    this.codec = codec;
    this.copier = copier;
    this.counters = counters;
    this.resources = resources;
  }

  /** Set by {@link #build} for a cache of change times in Redis. */
  @Nullable Outages outages() {
    return outages;
  }

  Engine.Reach reach() {
    return settings.redisEnabled() ? Engine.Reach.SHARED : Engine.Reach.HEAP;
  }

  /** How old a value that the cache serves can be. */
  long maxStaleness() {
    boolean bounded =
        settings.redisEnabled() && settings.consistency() == CacheSettings.Consistency.BOUNDED;
    // A cache of this JVM's alone accepts the usual bound from shared entries that it depends on.
    return bounded || !settings.redisEnabled() ? settings.maxStaleness().toNanos() : 0;
  }

  boolean isAsync() {
    return settings.redisEnabled() && settings.writeMode() == CacheSettings.WriteMode.ASYNC;
  }

  /**
   * Builds the tiers.
   *
   * @param byValue if not, there is a heap tier whatever the settings say: a reference can live
   *     nowhere else
   */
  Tiers build(boolean byValue, Listeners listeners, Expiry expiry) {
    Clock clock = resources.clock;
    Level heap = settings.heapEnabled() || !byValue ? heap() : null;
    List<Level> levels = new ArrayList<>();
    Tiers.Farthest farthest;
    WriteBehind queue = null;
    if (settings.redisEnabled()) {
      if (heap != null) {
        levels.add(heap);
      }
      TierCounters redisCounters = counters.tier("redis");
      Compression compression =
          new Compression(settings.freshness().compressAbove(), settings.maxValueSize(), counters);
      Authority redis = redis(new Bodies(name, codec, compression, byValue), redisCounters);
      if (isAsync()) {
        queue =
            new WriteBehind(
                redis, settings.writeQueueSize(), copier, clock, resources.workers.housekeeping());
        counters.gauge("queued-writes", queue::size);
      }
      farthest = new Tiers.Farthest(queue == null ? redis : queue, null, redisCounters);
    } else {
      Tier tier = requireNonNull(heap).tier();
      Authority local = new LocalAuthority(tier, Origin.LOCAL, copier, clock, heap.counters());
      farthest = new Tiers.Farthest(local, tier, heap.counters());
    }
    Copies copies = new Copies(levels, this::stubs, copier, clock, listeners, expiry);
    Tiers tiers = new Tiers(copies, farthest, copier, clock, listeners, settings.promote());
    if (queue != null) {
      queue.flushThrough(tiers::write);
    }
    farthest.authority().attach(tiers);
    return tiers;
  }

  private Level stubs() {
    return new Level(
        HeapTier.ofStubs(MAX_STUBS), PolicyExpiry.nanos(settings.heapTtl()), uncounted());
  }

  private TierCounters uncounted() {
    return new CacheCounters(name).tier("internal");
  }

  private Level heap() {
    TierCounters heapCounters = counters.tier("heap");
    HeapTier heap =
        HeapTier.create(
            settings,
            () -> {
              heapCounters.evicted(EvictionReason.SIZE);
              counters.evictions(1);
            });
    heapCounters.gauges(heap::size, heap::bytes);
    return new Level(heap, PolicyExpiry.nanos(settings.heapTtl()), heapCounters);
  }

  private Authority redis(Bodies bodies, TierCounters redisCounters) {
    boolean fails = settings.onFailure() == CacheSettings.OnFailure.FAIL;
    boolean strict = settings.consistency() == CacheSettings.Consistency.STRICT;
    // A strict node serves nothing that other nodes cannot invalidate.
    long localTtl = strict ? 0 : PolicyExpiry.nanos(settings.degradedTtl());
    Authority local =
        new LocalAuthority(
            HeapTier.create(settings, () -> {}),
            Origin.PROVISIONAL,
            copier,
            resources.clock,
            uncounted());
    SharedAuthority shared =
        resources.redis().open(name, settings, bodies, counters, redisCounters);
    if ("hibernate-timestamps".equals(settings.type())) {
      outages = new Outages(shared, fails);
      shared = outages;
    }
    Failover failover =
        new Failover(
            shared,
            local,
            new Failover.Policy(name, fails, fails || strict, localTtl, settings.maxMissedWrites()),
            counters,
            resources.workers.housekeeping());
    counters.state(
        () ->
            failover.isDegraded()
                ? TerraceStatistics.State.DEGRADED
                : TerraceStatistics.State.CONNECTED);
    return failover;
  }
}
