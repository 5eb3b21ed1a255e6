package dev.terrace.hibernate;

import dev.terrace.internal.store.UnavailableException;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import javax.cache.Cache;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The entries of one region, and the rules that keep old rows out of them.
 *
 * <p>Every change leaves a stamp in the row's slot, and a loaded row is stored only if its
 * transaction began after that stamp. Test and store are one {@code invoke}, so no node can come
 * between them. What removes slots wholesale (a bulk update, a flush, a write lost in an outage)
 * also changes or removes the stamp of the region. The same test applies to that stamp, and a value
 * counts only while the region has the stamp that it was stored under.
 */
final class Slots {
  private static final Logger log = LoggerFactory.getLogger(Slots.class);

  private final Cache<Object, Object> cache;
  private final String region;
  private final Changes changes;
  private final Timeline timeline;

  Slots(Cache<Object, Object> cache, Changes changes, Timeline timeline) {
    this.cache = cache;
    this.region = cache.getName();
    this.changes = changes;
    this.timeline = timeline;
    // Ahead of the first transaction, which could otherwise store nothing.
    var unused = changes.ofRegion(region);
  }

  /** Returns the slot if it has a value that may be served. */
  @Nullable Slot read(Object key) {
    try {
      if (cache.get(key) instanceof Slot slot && slot.value() != null) {
        Stamp stamp = changes.ofRegion(region);
        return stamp != null && isValid(slot, stamp.at()) ? slot : null;
      }
    } catch (UnavailableException e) {
      log.trace("A read of region {} goes to the database", region, e);
    }
    return null;
  }

  private boolean isValid(Slot slot, Tick era) {
    return era.equals(slot.era())
        && timeline.isSurelyBefore(changes.recovered(), slot.stamp().at());
  }

  /**
   * Stores what a transaction has read, unless it may have changed since.
   *
   * @param replaces whether the value is better than a valid one that is there
   */
  boolean offer(
      Object key, Object value, @Nullable Object version, Tick began, Predicate<Slot> replaces) {
    Tick era = eraFor(began);
    if (era == null) {
      return false;
    }
    try {
      Slot loaded = new Slot(Stamp.of(began), era, value, version);
      Slot stored =
          update(
              key,
              old ->
                  old == null
                          || (old.stamp().isSettledBefore(began, timeline)
                              && (!isValid(old, era) || replaces.test(old)))
                      ? loaded
                      : null);
      return stored != null;
    } catch (UnavailableException e) {
      log.trace("A load is not stored in region {}", region, e);
      return false;
    }
  }

  /** Returns null if the region may have changed since the transaction began. */
  private @Nullable Tick eraFor(Tick began) {
    Stamp stamp = changes.ofRegion(region);
    return stamp != null
            && stamp.isSettledBefore(began, timeline)
            && timeline.isSurelyBefore(changes.recovered(), began)
        ? stamp.at()
        : null;
  }

  Tick lock(Object key) {
    Tick lock = timeline.now();
    change(key, old -> Slot.empty(Stamp.locked(stampOf(old), lock)));
    return lock;
  }

  /** Releases a lock and stores the committed value, if nobody else came near the row. */
  boolean commit(
      Object key, Object value, @Nullable Object version, Tick began, @Nullable Object lock) {
    Tick era = eraFor(began);
    Slot stored =
        change(
            key,
            old ->
                era != null && old != null && old.stamp().isHeldOnlyBy(lock)
                    ? new Slot(Stamp.of(timeline.now()), era, value, version)
                    : voided(old, lock));
    return stored != null && stored.value() != null;
  }

  /** Drops the value, keeps older loads out, and releases the lock if there is one. */
  void invalidate(Object key, @Nullable Object lock) {
    change(key, old -> voided(old, lock));
  }

  /** Drops the value, unless this node has locked it, whose release will see to the rest. */
  void invalidateUnlessLocked(Object key) {
    change(
        key,
        old ->
            old != null && old.stamp().locks().stream().anyMatch(timeline::isOwn)
                ? null
                : voided(old, null));
  }

  private Slot voided(@Nullable Slot old, @Nullable Object released) {
    return Slot.empty(Stamp.changed(stampOf(old), timeline.now(), released));
  }

  private static @Nullable Stamp stampOf(@Nullable Slot slot) {
    return slot == null ? null : slot.stamp();
  }

  Tick lockAll() {
    return changes.lockRegion(region);
  }

  void invalidateAll(@Nullable Object lock) {
    try {
      cache.clear();
    } catch (UnavailableException e) {
      log.trace("Region {} is cleared when Redis is back", region, e);
    } finally {
      // Second, so that it is later than every stamp that was cleared away.
      changes.regionChanged(region, lock);
    }
  }

  /** An update that must not be lost: if it fails, the whole region counts as changed. */
  private @Nullable Slot change(Object key, UnaryOperator<@Nullable Slot> change) {
    try {
      return update(key, change);
    } catch (UnavailableException e) {
      changes.regionChanged(region, null);
      return null;
    }
  }

  /** Stores and returns what the function returns, unless that is null. */
  private @Nullable Slot update(Object key, UnaryOperator<@Nullable Slot> change) {
    try {
      return invoke(key, change);
    } catch (IllegalArgumentException refusal) {
      // The cache drops an entry whose new value it refuses, and the stamp must not go with it.
      var unused = invoke(key, old -> voided(old, null));
      throw refusal;
    }
  }

  private @Nullable Slot invoke(Object key, UnaryOperator<@Nullable Slot> change) {
    return cache.invoke(
        key,
        (entry, arguments) -> {
          Slot next = change.apply(entry.getValue() instanceof Slot old ? old : null);
          if (next != null) {
            entry.setValue(next);
          }
          return next;
        });
  }
}
