package dev.terrace.hibernate;

import static java.util.Objects.requireNonNull;

import dev.terrace.TerraceCache;
import dev.terrace.TerraceEntry;
import dev.terrace.TerraceStatistics;
import dev.terrace.internal.store.UnavailableException;
import dev.terrace.internal.timestamps.Outages;
import dev.terrace.internal.timestamps.Roster;
import dev.terrace.internal.timestamps.Timestamps;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The stamps of tables and regions, in one strict cache. A missing stamp is replaced by one that
 * says "changed now". So to report a change during an outage it is enough to remove the stamp,
 * which the engine does when Redis is back.
 */
final class Changes {
  private static final Logger log = LoggerFactory.getLogger(Changes.class);

  private final TerraceCache<Object, Object> cache;
  private final Timeline timeline;
  private final Roster roster;
  private final @Nullable Outages outages;

  Changes(TerraceCache<Object, Object> cache, Timeline timeline) {
    this.cache = cache;
    this.timeline = timeline;
    this.roster = new Roster(cache, timeline::now);
    boolean local = cache.statistics().state() == TerraceStatistics.State.LOCAL;
    this.outages = local ? null : cache.unwrap(Outages.class);
  }

  /** When this node last got Redis back. It trusts nothing that was read before then. */
  Tick recovered() {
    return timeline.atMillis(outages == null ? 0 : outages.lastEnd());
  }

  /** Returns null in an outage. */
  @Nullable Stamp ofRegion(String region) {
    try {
      return read(regionKey(region));
    } catch (UnavailableException e) {
      log.trace("Region {} counts as changed", region, e);
      return null;
    }
  }

  /** Returns null in an outage. */
  @Nullable Stamp ofTable(Object table) {
    try {
      return roster.unchangedSince(table) instanceof Tick since
          ? Stamp.of(since)
          : read(tableKey(table));
    } catch (UnavailableException e) {
      log.trace("Table {} counts as changed", table, e);
      return null;
    }
  }

  /** Starts the roster ahead of the first query, whose result would otherwise be too old. */
  void watchTables() {
    try {
      roster.start();
    } catch (UnavailableException e) {
      log.debug("The first query will start the roster", e);
    }
  }

  Tick lockRegion(String region) {
    Tick lock = timeline.now();
    updateRegion(region, old -> Stamp.locked(old, lock));
    return lock;
  }

  void regionChanged(String region, @Nullable Object released) {
    updateRegion(region, old -> Stamp.changed(old, timeline.now(), released));
  }

  Tick lockTable(Object table) {
    Tick lock = timeline.now();
    updateTable(table, old -> Stamp.locked(old, lock));
    return lock;
  }

  void tableChanged(Object table, @Nullable Tick released) {
    updateTable(table, old -> Stamp.changed(old, timeline.now(), released));
  }

  void everyTableChanged() {
    Timestamps.lose(cache, Roster.KEY);
    watchTables();
  }

  private void updateRegion(String region, UnaryOperator<@Nullable Stamp> change) {
    try {
      update(regionKey(region), change);
    } catch (UnavailableException e) {
      Timestamps.lose(cache, regionKey(region));
    }
  }

  private void updateTable(Object table, UnaryOperator<@Nullable Stamp> change) {
    try {
      update(tableKey(table), change);
      roster.add(table);
    } catch (UnavailableException e) {
      Timestamps.lose(cache, tableKey(table));
      Timestamps.lose(cache, Roster.KEY);
    }
  }

  private Stamp read(String key) {
    TerraceEntry<Object, Object> stored = cache.getEntry(key);
    return stored != null && stored.getValue() instanceof Stamp stamp
        ? stamp
        : update(key, old -> old == null ? Stamp.of(timeline.now()) : old);
  }

  private Stamp update(String key, UnaryOperator<@Nullable Stamp> change) {
    return requireNonNull(
        cache.<Stamp>invoke(
            key,
            (entry, arguments) -> {
              Stamp old = entry.getValue() instanceof Stamp stamp ? stamp : null;
              Stamp next = requireNonNull(change.apply(old));
              entry.setValue(next);
              return next;
            }));
  }

  private static String regionKey(String region) {
    return "region:" + region;
  }

  private static String tableKey(Object table) {
    return "table:" + table;
  }
}
