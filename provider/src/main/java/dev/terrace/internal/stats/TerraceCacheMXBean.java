package dev.terrace.internal.stats;

import java.util.Map;

/** {@link dev.terrace.TerraceStatistics} in open types, which any JMX client can read. */
public interface TerraceCacheMXBean {
  String getCacheName();

  String getState();

  long getHits();

  long getMisses();

  double getHitRate();

  long getLoads();

  long getLoadFailures();

  long getLoadTimeNanos();

  /** The tiers by name, nearest first. */
  Map<String, TierView> getTiers();

  Map<String, Long> getCounters();

  Map<String, Long> getGauges();
}
