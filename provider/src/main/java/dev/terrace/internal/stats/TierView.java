package dev.terrace.internal.stats;

import dev.terrace.TerraceStatistics;
import java.util.Map;

/** A tier's snapshot with the getters from which JMX makes a {@code CompositeData}. */
public final class TierView {
  private final TerraceStatistics.Tier tier;

  TierView(TerraceStatistics.Tier tier) {
    this.tier = tier;
  }

  public long getHits() {
    return tier.hits();
  }

  public long getMisses() {
    return tier.misses();
  }

  public long getPuts() {
    return tier.puts();
  }

  public long getEntries() {
    return tier.entries();
  }

  public long getBytes() {
    return tier.bytes();
  }

  public long getInvalidations() {
    return tier.invalidations();
  }

  public long getErrors() {
    return tier.errors();
  }

  public long getUndecodable() {
    return tier.undecodable();
  }

  public long getRoundTrips() {
    return tier.roundTrips();
  }

  public long getRoundTripTimeNanos() {
    return tier.roundTripTime().toNanos();
  }

  public double getHitRate() {
    return tier.hitRate();
  }

  public Map<String, Long> getEvictions() {
    return tier.evictions();
  }
}
