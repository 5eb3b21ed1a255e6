package dev.terrace.internal.engine;

import dev.terrace.internal.stats.CacheCounters;
import dev.terrace.internal.store.Clock;
import org.jspecify.annotations.Nullable;

/** One cache's operations, on untyped keys and values that have passed the JCache checks. */
public final class Engine {
  private final Tiers tiers;
  private final Reads reads;
  private final Loads loads;
  private final Writes writes;
  private final Updates updates;

  /**
   * What an engine is made of.
   *
   * @param writer null unless the cache writes through
   * @param async whether plain writes may return before the authority has them
   */
  public record Parts(
      Tiers tiers,
      Keys keys,
      Expiry expiry,
      Listeners listeners,
      @Nullable Loader loader,
      boolean readThrough,
      @Nullable Writer writer,
      boolean async,
      Clock clock,
      CacheCounters counters) {}

  public Engine(Parts parts) {
    tiers = parts.tiers();
    Commits commits = new Commits(tiers, parts.listeners(), parts.counters());
    Claims claims = new Claims(tiers, commits);
    loads = new Loads(parts, claims, commits);
    reads = new Reads(parts, loads);
    writes = new Writes(parts, claims, commits);
    updates = new Updates(parts, claims, commits, reads, loads);
  }

  public Reads reads() {
    return reads;
  }

  public Loads loads() {
    return loads;
  }

  public Writes writes() {
    return writes;
  }

  public Updates updates() {
    return updates;
  }

  /** Says whether this node has listeners for the changes that other nodes make. */
  public void listen(boolean wanted) {
    tiers.authority().listen(wanted);
  }

  /** Removes what has expired. Called about once a second, off the callers' threads. */
  public void maintain() {
    tiers.maintain();
  }

  /** Finishes queued writes and lets go of the copies. Shared data stays. */
  public void close() {
    tiers.close();
  }
}
