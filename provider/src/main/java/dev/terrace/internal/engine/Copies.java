package dev.terrace.internal.engine;

import static java.util.Objects.requireNonNull;

import dev.terrace.internal.codec.Copier;
import dev.terrace.internal.stats.EvictionReason;
import dev.terrace.internal.store.Change;
import dev.terrace.internal.store.Clock;
import dev.terrace.internal.store.Entry;
import dev.terrace.internal.store.Key;
import dev.terrace.internal.store.PerKey;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The tiers in front of the authority, and the rules by which copies enter and leave them. */
public final class Copies {
  private final List<Level> levels;

  /** Holds the versions of entries whose values are not on the heap. Made when first needed. */
  private final Supplier<Level> stubSource;

  private volatile @Nullable Level stubs;
  private volatile List<Level> levelsAndStubs;
  private final Copier copier;
  private final Clock clock;
  private final Listeners listeners;
  private final boolean deadlinesAreFinal;
  private final PerKey<Watch> watches = new PerKey<>(Watch::new);
  private final SweepPace pace = new SweepPace();
  private final AtomicBoolean sweepWanted = new AtomicBoolean();
  private volatile EvictionReason disownedBecause = EvictionReason.DISTRUSTED;

  public Copies(
      List<Level> levels,
      Supplier<Level> stubSource,
      Copier copier,
      Clock clock,
      Listeners listeners,
      Expiry expiry) {
    this.stubSource = stubSource;
    this.levelsAndStubs = levels;
    this.levels = levels;
    this.copier = copier;
    this.clock = clock;
    this.listeners = listeners;
    this.deadlinesAreFinal = !expiry.slides();
  }

  List<Level> levels() {
    return levels;
  }

  /** Runs a call to the authority with the keys watched, and hands it the watches. */
  <T> T watching(List<Key> keys, Function<List<Watch>, T> call) {
    List<Watch> opened = new ArrayList<>(keys.size());
    try {
      for (Key key : keys) {
        opened.add(watches.open(key.id()));
      }
      return call.apply(opened);
    } finally {
      for (int i = 0; i < opened.size(); i++) {
        watches.close(keys.get(i).id(), opened.get(i));
      }
    }
  }

  /** The nearest copy that may be served. */
  @Nullable Entry find(Object id, long now) {
    for (Level level : levels) {
      Entry copy = level.tier().peek(id);
      if (copy != null && copy.isServable(now)) {
        return copy;
      }
    }
    return null;
  }

  /** The copy of exactly this version, whose value is the object that callers already know. */
  @Nullable Entry sameVersion(Object id, Entry entry) {
    Entry copy = any(id);
    return copy != null && copy.version() == entry.version() ? copy : null;
  }

  /** The nearest level's copy, whether or not it may be served. */
  @Nullable Entry any(Object id) {
    return levels.isEmpty() ? null : levels.get(0).tier().peek(id);
  }

  /** A stub that says which version is current. */
  @Nullable Entry findStub(Object id, long now) {
    Level level = stubs;
    Entry stub = level == null ? null : level.tier().get(id, now);
    return stub != null && stub.isServable(now) ? stub : null;
  }

  /** Call before the watch that {@link #fillStub} is given is opened. */
  synchronized void enableStubs() {
    if (stubs == null) {
      List<Level> all = new ArrayList<>(levels);
      all.add(stubSource.get());
      levelsAndStubs = List.copyOf(all);
      stubs = all.get(levels.size());
    }
  }

  void fillStub(Object id, Watch watch, Entry entry) {
    Level level = requireNonNull(stubs);
    Entry stub =
        entry.copy(Entry.Marker.UNFETCHED, null, Clock.after(clock.now(), level.copyTtl()));
    watch.fillIfCurrent(entry.position(), () -> level.tier().put(id, stub));
  }

  /** Copies the entry into every level, unless the watch has seen a later change. */
  void fill(Key key, Watch watch, Entry entry, Object stored) {
    Object id = key.id();
    long now = clock.now();
    Object plainKey = listeners.any() ? key.unlessPlain() : null;
    Object storedKey = plainKey == null ? null : copier.copyKey(plainKey);
    Runnable fill =
        () -> {
          for (Level level : levels) {
            level.tier().put(id, entry.copy(stored, storedKey, Clock.after(now, level.copyTtl())));
            level.counters().put();
          }
        };
    boolean filled = now < entry.keptUntil() && watch.fillIfCurrent(entry.position(), fill);
    if (!filled || stubs != null) {
      dropBefore(id, entry.position(), null);
    }
  }

  /** Drops the key's copies from before a position, and keeps such answers from being copied. */
  void supersede(Object id, long position, @Nullable EvictionReason reason) {
    Watch watch = watches.find(id);
    if (watch != null) {
      watch.changedAt(position);
    }
    dropBefore(id, position, reason);
  }

  /** Wakes those who wait for the key to change. */
  void signal(Object id) {
    Watch watch = watches.find(id);
    if (watch != null) {
      watch.changedAt(0);
    }
  }

  /** For a change without a known position: drops every copy, and spoils every fill under way. */
  void forget(Object id) {
    Watch watch = watches.detach(id);
    if (watch != null) {
      watch.changedAt(Long.MAX_VALUE);
    }
    dropBefore(id, Long.MAX_VALUE, null);
  }

  void forgetAll() {
    watches.ids().forEach(this::forget);
    levelsAndStubs.forEach(level -> level.tier().clear());
  }

  private void dropBefore(Object id, long position, @Nullable EvictionReason reason) {
    for (Level level : levelsAndStubs) {
      // A fill may replace the copy between the look and the removal, perhaps with an old one.
      Entry copy;
      while ((copy = level.tier().peek(id)) != null && copy.position() < position) {
        if (level.tier().remove(id, copy) && reason != null) {
          level.counters().evicted(reason);
        }
      }
    }
  }

  /** Passes on the copies of one version, for their times to be moved. */
  void retime(Object id, long version, Consumer<Entry> move) {
    for (Level level : levelsAndStubs) {
      Entry copy = level.tier().peek(id);
      if (copy != null && copy.version() == version) {
        move.accept(copy);
      }
    }
  }

  void disowned(EvictionReason reason) {
    disownedBecause = reason;
    sweepWanted.set(true);
  }

  /** Removes a copy that can never be served again. One that is merely suspended stays. */
  void dropIfDead(Level level, Object id, Entry copy, long now) {
    boolean disowned = copy.isDisowned();
    boolean dead = disowned || now >= copy.keptUntil() || copy.isOutstayed(now);
    if (!dead || !level.tier().remove(id, copy) || copy.value() instanceof Entry.Marker) {
      return;
    }
    level.counters().evicted(disowned ? disownedBecause : EvictionReason.EXPIRED);
    // Where accesses move deadlines, another node may have kept the entry alive.
    if (deadlinesAreFinal && copy.isExpired(now) && copy.isVouchedFor(now) && listeners.any()) {
      var unused = listeners.publish(Change.expiryOf(id, copy));
    }
  }

  void maintain() {
    long now = clock.now();
    if (levels.isEmpty()
        || !(sweepWanted.getAndSet(false) || pace.isDue(levels.get(0).tier(), now))) {
      return;
    }
    for (Level level : levelsAndStubs) {
      level
          .tier()
          .entries()
          .forEachRemaining(found -> dropIfDead(level, found.getKey(), found.getValue(), now));
    }
  }
}
