package dev.terrace.internal.stats;

import java.util.concurrent.atomic.LongAdder;
import javax.cache.management.CacheStatisticsMXBean;

/** JSR-107's statistics bean. */
final class StatisticsBean implements CacheStatisticsMXBean {
  private final StandardCounts counts;

  StatisticsBean(StandardCounts counts) {
    this.counts = counts;
  }

  @Override
  public void clear() {
    counts.clear();
  }

  @Override
  public long getCacheHits() {
    return counts.hits.sum();
  }

  @Override
  public long getCacheMisses() {
    return counts.misses.sum();
  }

  @Override
  public long getCachePuts() {
    return counts.puts.sum();
  }

  @Override
  public long getCacheRemovals() {
    return counts.removals.sum();
  }

  @Override
  public long getCacheEvictions() {
    return counts.evictions.sum();
  }

  @Override
  public long getCacheGets() {
    return getCacheHits() + getCacheMisses();
  }

  @Override
  public float getCacheHitPercentage() {
    return (float) (100 * CacheSnapshot.share(getCacheHits(), getCacheMisses()));
  }

  @Override
  public float getCacheMissPercentage() {
    return (float) (100 * CacheSnapshot.share(getCacheMisses(), getCacheHits()));
  }

  @Override
  public float getAverageGetTime() {
    return averageMicros(counts.getNanos, getCacheGets());
  }

  @Override
  public float getAveragePutTime() {
    return averageMicros(counts.putNanos, getCachePuts());
  }

  @Override
  public float getAverageRemoveTime() {
    return averageMicros(counts.removeNanos, getCacheRemovals());
  }

  private static float averageMicros(LongAdder nanos, long operations) {
    return operations == 0 ? 0 : (float) (nanos.sum() / 1000.0 / operations);
  }
}
