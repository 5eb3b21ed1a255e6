package dev.terrace.internal.engine;

import dev.terrace.internal.stats.TierCounters;
import dev.terrace.internal.store.Tier;

/**
 * A tier that holds copies.
 *
 * @param copyTtl how long a copy may stay, in nanoseconds
 */
public record Level(Tier tier, long copyTtl, TierCounters counters) {}
