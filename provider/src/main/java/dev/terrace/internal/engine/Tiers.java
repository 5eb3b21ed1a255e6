package dev.terrace.internal.engine;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.terrace.internal.codec.Copier;
import dev.terrace.internal.stats.EvictionReason;
import dev.terrace.internal.stats.TierCounters;
import dev.terrace.internal.store.Authority;
import dev.terrace.internal.store.Bid;
import dev.terrace.internal.store.Change;
import dev.terrace.internal.store.Claim;
import dev.terrace.internal.store.Clock;
import dev.terrace.internal.store.Entry;
import dev.terrace.internal.store.Key;
import dev.terrace.internal.store.Outcome;
import dev.terrace.internal.store.Read;
import dev.terrace.internal.store.Tier;
import dev.terrace.internal.store.Waits;
import dev.terrace.internal.store.Write;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The one read path and the one write path: copies first, then the authority, then the fills. */
public final class Tiers implements Authority.Observer {
  private final Copies copies;
  private final Authority authority;
  private final @Nullable Tier nearest;
  private final TierCounters nearestCounters;
  private final TierCounters authorityCounters;
  private final Copier copier;
  private final Clock clock;
  private final Listeners listeners;
  private final boolean promote;
  private final boolean holdsCopies;

  /**
   * The authority of a cache.
   *
   * @param tier the authority's own tier if it can answer without I/O
   */
  public record Farthest(Authority authority, @Nullable Tier tier, TierCounters counters) {}

  public Tiers(
      Copies copies,
      Farthest farthest,
      Copier copier,
      Clock clock,
      Listeners listeners,
      boolean promote) {
    this.copies = copies;
    this.authority = farthest.authority();
    this.authorityCounters = farthest.counters();
    this.holdsCopies = !copies.levels().isEmpty();
    this.nearest = holdsCopies ? copies.levels().get(0).tier() : farthest.tier();
    this.nearestCounters = holdsCopies ? copies.levels().get(0).counters() : authorityCounters;
    this.copier = copier;
    this.clock = clock;
    this.listeners = listeners;
    this.promote = promote;
  }

  /** The fast path: what the nearest tier can answer. Allocates nothing, and counts only hits. */
  @Nullable Entry hit(Object id, long now) {
    Entry entry = nearest == null ? null : nearest.get(id, now);
    if (entry == null || !entry.isServable(now)) {
      return null;
    }
    nearestCounters.hit();
    return entry;
  }

  String nearestName() {
    return nearestCounters.name();
  }

  /** Names the tier that gave an entry which the fast path missed. */
  String sourceOf(Entry entry) {
    return entry.isProvisional() ? nearestName() : authorityCounters.name();
  }

  /** What can be known without asking the authority. Counts nothing. */
  @Nullable Entry nearby(Object id) {
    return copies.find(id, clock.now());
  }

  /** Reads keys that the fast path missed, and counts each tier's part. */
  List<@Nullable Entry> read(List<Key> keys) {
    long now = clock.now();
    for (Level level : copies.levels()) {
      for (Key key : keys) {
        Entry copy = level.tier().peek(key.id());
        if (copy != null) {
          copies.dropIfDead(level, key.id(), copy, now);
        }
      }
    }
    List<@Nullable Entry> entries = fetch(keys);
    for (Entry entry : entries) {
      if (entry != null && entry.isProvisional()) {
        nearestCounters.hit();
        continue;
      }
      for (Level level : copies.levels()) {
        level.counters().miss();
      }
      if (entry == null) {
        authorityCounters.miss();
      } else {
        authorityCounters.hit();
      }
    }
    return entries;
  }

  /** Asks the authority, whatever copies there are. Counts nothing. */
  List<@Nullable Entry> fetch(List<Key> keys) {
    return watching(
        keys,
        watches -> {
          List<Read> reads = authority.read(keys);
          List<@Nullable Entry> entries = new ArrayList<>(keys.size());
          for (int i = 0; i < keys.size(); i++) {
            entries.add(absorb(keys.get(i), watches, i, reads.get(i)).entry());
          }
          return entries;
        });
  }

  /** The same for one key, with the position of the answer. */
  Read lookUp(Key key) {
    List<Key> keys = List.of(key);
    return watching(keys, watches -> absorb(key, watches, 0, authority.read(keys).get(0)));
  }

  List<Bid> claim(List<Key> keys, Claim.Purpose purpose, long waitedFor) {
    return watching(
        keys,
        watches -> {
          List<Bid> bids = new ArrayList<>(authority.claim(keys, purpose, waitedFor));
          try {
            for (int i = 0; i < keys.size(); i++) {
              if (bids.get(i) instanceof Bid.Granted granted) {
                Read read = absorb(keys.get(i), watches, i, granted.read());
                bids.set(i, new Bid.Granted(granted.claim(), read));
              } else if (bids.get(i) instanceof Bid.Needless needless) {
                bids.set(i, new Bid.Needless(absorb(keys.get(i), watches, i, needless.read())));
              }
            }
          } catch (RuntimeException | Error e) {
            Claims.releaseAll(bids);
            throw e;
          }
          return bids;
        });
  }

  /** Brings the copies into line with an answer of the authority. */
  private Read absorb(Key key, List<Watch> watches, int index, Read read) {
    Entry entry = read.entry();
    if (!holdsCopies
        || read.position() == Read.UNKNOWN
        || (entry != null && entry.isProvisional())) {
      return read;
    }
    if (entry == null) {
      copies.supersede(key.id(), read.position(), null);
      return read;
    }
    Entry known = copies.sameVersion(key.id(), entry);
    if (known != null) {
      copies.fill(key, watches.get(index), entry, known.value());
      return Read.of(entry.copy(known.value(), null, Clock.NEVER));
    }
    if (promote) {
      copies.fill(key, watches.get(index), entry, copier.freeze(entry.value()));
    } else {
      copies.supersede(key.id(), read.position(), null);
    }
    return read;
  }

  /** Does the work that can refuse a value, before anything else has seen the write. */
  void prepare(Write write) {
    authority.prepare(write);
    if (holdsCopies) {
      write.stored(copier);
    }
  }

  public List<Outcome> write(List<Write> writes) {
    if (!holdsCopies) {
      List<Outcome> outcomes = authority.write(writes);
      writes.forEach(write -> copies.signal(write.id()));
      return outcomes;
    }
    List<Key> keys = new ArrayList<>(writes.size());
    writes.forEach(write -> keys.add(write.key()));
    return copies.watching(
        keys,
        watches -> {
          try {
            List<Outcome> outcomes = authority.write(writes);
            for (int i = 0; i < writes.size(); i++) {
              absorb(writes.get(i), watches.get(i), outcomes.get(i));
            }
            return outcomes;
          } catch (RuntimeException | Error e) {
            writes.forEach(write -> copies.forget(write.id()));
            throw e;
          }
        });
  }

  private void absorb(Write write, Watch watch, Outcome outcome) {
    Entry entry = outcome.read().entry();
    long position = outcome.read().position();
    if (position == Read.UNKNOWN || (entry != null && entry.isProvisional())) {
      // Also after a rejection, which may have been an unconfirmed write.
      if (outcome.status() != Outcome.Status.OVERTAKEN || !write.isLoaded()) {
        copies.forget(write.id());
      }
    } else if (entry == null) {
      copies.supersede(write.id(), position, null);
    } else {
      copies.fill(write.key(), watch, entry, write.stored(copier));
      watch.changedAt(position);
    }
  }

  private <T> T watching(List<Key> keys, Function<List<Watch>, T> call) {
    return holdsCopies ? copies.watching(keys, call) : call.apply(List.of());
  }

  /** Repeats an attempt until it gives a result, pausing until the key changes or time passes. */
  <T> T retryOnChange(Key key, Supplier<@Nullable T> attempt) {
    return copies.watching(
        List.of(key),
        watches -> {
          long pause = MILLISECONDS.toNanos(1);
          while (true) {
            CompletableFuture<Void> change = watches.get(0).nextChange();
            T result = attempt.get();
            if (result != null) {
              return result;
            }
            Waits.await(change, pause);
            pause = Math.min(2 * pause, MILLISECONDS.toNanos(50));
          }
        });
  }

  void touch(Object id, Entry entry, long deadline) {
    authority.touch(id, entry, deadline);
  }

  void clear() {
    try {
      authority.clear();
    } finally {
      copies.forgetAll();
    }
  }

  long clearUnheard(boolean count) {
    try {
      return authority.clearUnheard(count);
    } finally {
      copies.forgetAll();
    }
  }

  Authority authority() {
    return authority;
  }

  void maintain() {
    copies.maintain();
    authority.maintain();
  }

  void close() {
    try {
      authority.close();
    } finally {
      copies.forgetAll();
    }
  }

  @Override
  public void invalidated(Object id, long position) {
    nearestCounters.invalidation();
    copies.supersede(id, position, EvictionReason.INVALIDATED);
  }

  @Override
  public void superseded(Object id, long position) {
    copies.supersede(id, position, null);
  }

  @Override
  public void extended(Object id, long version, long deadline) {
    copies.extend(id, version, deadline);
  }

  @Override
  public void disowned(EvictionReason reason) {
    copies.disowned(reason);
  }

  @Override
  public void announce(Change change) {
    if (listeners.any()) {
      var unused = listeners.publish(change);
    }
  }
}
