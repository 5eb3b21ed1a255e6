package dev.terrace.internal.stats;

import dev.terrace.TerraceStatistics;
import dev.terrace.TerraceStatistics.Tier;
import java.util.Locale;
import java.util.Optional;
import java.util.function.ToLongFunction;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The periodic log line of one cache. */
public final class StatsLog {
  private static final Logger log = LoggerFactory.getLogger("dev.terrace.statistics");

  private final CacheCounters counters;
  private TerraceStatistics previous;
  private long lastFingerprint;

  public StatsLog(CacheCounters counters) {
    this.counters = counters;
    this.previous = counters.snapshot();
  }

  /** Logs what happened since the last call, unless nothing did. */
  public void report() {
    long fingerprint = counters.fingerprint();
    if (fingerprint != lastFingerprint) {
      lastFingerprint = fingerprint;
      nextLine().ifPresent(line -> log.info("{}", line));
    }
  }

  synchronized Optional<String> nextLine() {
    TerraceStatistics now = counters.snapshot();
    StringBuilder line = new StringBuilder("Cache '");
    line.append(now.cacheName().replaceAll("\\R|\\p{Cntrl}", " ")).append("' (");
    line.append(now.state().name().toLowerCase(Locale.ROOT)).append("): ");
    long loads = now.loads() - previous.loads();
    long failures = now.loadFailures() - previous.loadFailures();
    long traffic = loads + failures;
    for (Tier tier : now.tiers()) {
      traffic += describe(tier, line);
    }
    line.append("loads ").append(loads);
    if (failures > 0) {
      line.append(", failed ").append(failures);
    }
    previous = now;
    return traffic == 0 ? Optional.empty() : Optional.of(line.toString());
  }

  /** Appends a tier's part of the line and returns how many operations it saw. */
  private long describe(Tier tier, StringBuilder line) {
    long hits = growth(tier, Tier::hits);
    long reads = hits + growth(tier, Tier::misses);
    long puts = growth(tier, Tier::puts);
    long errors = growth(tier, Tier::errors);
    line.append(tier.name());
    if (reads == 0) {
      line.append(" no reads");
    } else {
      line.append(
          String.format(
              Locale.ROOT, " hit rate %.1f%% (%d/%d)", 100.0 * hits / reads, hits, reads));
    }
    line.append(", puts ").append(puts);
    if (errors > 0) {
      line.append(", errors ").append(errors);
    }
    if (tier.entries() >= 0) {
      line.append(", entries ").append(tier.entries());
    }
    line.append("; ");
    return reads + puts + errors;
  }

  private long growth(Tier tier, ToLongFunction<Tier> count) {
    return count.applyAsLong(tier) - previous.tier(tier.name()).map(count::applyAsLong).orElse(0L);
  }
}
