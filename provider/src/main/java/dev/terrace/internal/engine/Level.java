package dev.terrace.internal.engine;

import dev.terrace.internal.stats.TierCounters;
import dev.terrace.internal.store.EntryTier;

/**
 * A tier that holds copies.
 *
 * @param copyTtl how long a copy may stay, in nanoseconds
 */
public record Level(EntryTier tier, long copyTtl, TierCounters counters) {}
