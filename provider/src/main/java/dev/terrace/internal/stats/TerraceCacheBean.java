package dev.terrace.internal.stats;

import java.util.LinkedHashMap;
import java.util.Map;

/** Terrace's own bean. */
final class TerraceCacheBean implements TerraceCacheMXBean {
  private final CacheCounters counters;

  TerraceCacheBean(CacheCounters counters) {
    this.counters = counters;
  }

  @Override
  public String getCacheName() {
    return counters.snapshot().cacheName();
  }

  @Override
  public String getState() {
    return counters.snapshot().state().name();
  }

  @Override
  public long getHits() {
    return counters.snapshot().hits();
  }

  @Override
  public long getMisses() {
    return counters.snapshot().misses();
  }

  @Override
  public long getLoads() {
    return counters.snapshot().loads();
  }

  @Override
  public long getLoadFailures() {
    return counters.snapshot().loadFailures();
  }

  @Override
  public double getHitRate() {
    return counters.snapshot().hitRate();
  }

  @Override
  public long getLoadTimeNanos() {
    return counters.snapshot().loadTime().toNanos();
  }

  @Override
  public Map<String, Long> getCounters() {
    return counters.snapshot().counters();
  }

  @Override
  public Map<String, Long> getGauges() {
    return counters.snapshot().gauges();
  }

  @Override
  public Map<String, TierView> getTiers() {
    Map<String, TierView> tiers = new LinkedHashMap<>();
    counters.snapshot().tiers().forEach(tier -> tiers.put(tier.name(), new TierView(tier)));
    return tiers;
  }
}
