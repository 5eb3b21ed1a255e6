package dev.terrace.internal.engine;

import static java.util.Objects.requireNonNull;

import dev.terrace.internal.codec.Copier;
import dev.terrace.internal.stats.CacheCounters;
import dev.terrace.internal.store.Bid;
import dev.terrace.internal.store.Claim;
import dev.terrace.internal.store.Entry;
import dev.terrace.internal.store.Guard;
import dev.terrace.internal.store.Key;
import dev.terrace.internal.store.Write;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Runs the loader once per key across all nodes, and stores what no write has overtaken. */
public final class Loads {
  private final Tiers tiers;
  private final Keys keys;
  private final Claims claims;
  private final Commits commits;
  private final Expiry expiry;
  private final CacheCounters counters;
  private final @Nullable Loader loader;
  private final boolean readThrough;

  Loads(Engine.Parts parts, Claims claims, Commits commits) {
    this.tiers = parts.tiers();
    this.keys = parts.keys();
    this.expiry = parts.expiry();
    this.counters = parts.counters();
    this.loader = parts.loader();
    this.readThrough = parts.readThrough() && loader != null;
    this.claims = claims;
    this.commits = commits;
  }

  boolean readsThrough() {
    return readThrough;
  }

  /** The value of a key that was just found missing. */
  @Nullable Object load(Key key) {
    if (claims.own(key.id()) != null) {
      return callLoader(key);
    }
    List<Write> writes = new ArrayList<>(1);
    Optional<Object> value =
        claims.throughGate(key, (gate, arrival) -> loadGated(key, gate, arrival, writes));
    commits.awaitListeners(writes);
    return value.orElse(null);
  }

  private Optional<Object> loadGated(Key key, Gate gate, long arrival, List<Write> writes) {
    Entry copy = tiers.nearby(key.id());
    if (copy != null || gate.isAnswered(arrival)) {
      return Optional.ofNullable(valueOf(copy));
    }
    return claims.with(
        key,
        Claim.Purpose.LOAD,
        bid ->
            Optional.ofNullable(
                bid instanceof Bid.Granted granted
                    ? loadClaimed(key, granted, gate, writes)
                    : loadedElsewhere(((Bid.Needless) bid).read().entry(), gate)));
  }

  private static @Nullable Object loadedElsewhere(@Nullable Entry entry, Gate gate) {
    if (entry == null) {
      gate.answerThoseWhoWaited();
    }
    return valueOf(entry);
  }

  private @Nullable Object loadClaimed(
      Key key, Bid.Granted granted, Gate gate, List<Write> writes) {
    Object value;
    try {
      value = callLoader(key);
    } catch (RuntimeException e) {
      // An interrupt is this caller's affair; the others may try for themselves.
      if (!Thread.currentThread().isInterrupted()) {
        gate.answer(gate.arrivals(), e);
      }
      throw e;
    }
    if (value == null) {
      // Counted first: whoever arrives later may have seen a write that the release does not.
      long waiting = gate.arrivals();
      if (granted.claim().release(true)) {
        gate.answer(waiting, null);
      }
      return null;
    }
    Write write = writeOf(key, value, granted);
    commits.prepare(write);
    commits.apply(write);
    writes.add(write);
    return value;
  }

  /** Loads the keys in bulk, whether or not the cache reads through. */
  public void loadAll(Collection<?> wanted, boolean replaceExisting) {
    if (loader != null) {
      Claim.Purpose purpose = replaceExisting ? Claim.Purpose.RELOAD : Claim.Purpose.LOAD;
      loadAll(keys.of(wanted), purpose, (key, value) -> {});
    }
  }

  /** Passes on the values of the keys, whether this call loaded them or another one did. */
  void loadAll(List<Key> wanted, Claim.Purpose purpose, BiConsumer<Key, Object> found) {
    List<Write> writes = new ArrayList<>();
    List<IllegalArgumentException> refusals = new ArrayList<>();
    claims.inBatches(
        wanted,
        purpose,
        answers -> {
          List<Write> batch = commits.prepareAll(loadBatch(answers, found), refusals::add);
          commits.apply(batch);
          writes.addAll(batch);
        });
    commits.awaitListeners(writes);
    if (!refusals.isEmpty()) {
      throw refusals.get(0);
    }
  }

  private List<Write> loadBatch(List<Claims.Answer> answers, BiConsumer<Key, Object> found) {
    List<Object> missing = new ArrayList<>();
    for (Claims.Answer answer : answers) {
      if (answer.bid() instanceof Bid.Granted) {
        missing.add(answer.key().object());
      }
    }
    Map<?, ?> loaded =
        missing.isEmpty() ? Map.of() : timed(() -> requireNonNull(loader).loadAll(missing));
    List<Write> writes = new ArrayList<>();
    for (Claims.Answer answer : answers) {
      Object value =
          answer.bid() instanceof Bid.Needless needless
              ? valueOf(needless.read().entry())
              : loaded.get(answer.key().object());
      if (value != null) {
        found.accept(answer.key(), value);
        if (answer.bid() instanceof Bid.Granted granted) {
          writes.add(writeOf(answer.key(), value, granted));
        }
      } else if (answer.bid() instanceof Bid.Granted granted) {
        granted.claim().releaseEmpty();
      }
    }
    return writes;
  }

  private Write writeOf(Key key, Object value, Bid.Granted granted) {
    Write write = Write.put(key, value);
    write.markLoaded();
    write.guard(new Guard.Claimed(granted.claim()));
    write.lifetime(expiry.forWrite(granted.read().entry() != null));
    return write;
  }

  @Nullable Object callLoader(Key key) {
    return this.<@Nullable Object>timed(() -> requireNonNull(loader).load(key.object()));
  }

  private <T extends @Nullable Object> T timed(Supplier<T> load) {
    long start = System.nanoTime();
    try {
      T result = load.get();
      counters.loaded(System.nanoTime() - start);
      return result;
    } catch (RuntimeException | Error e) {
      counters.loadFailed(System.nanoTime() - start);
      throw e;
    }
  }

  private static @Nullable Object valueOf(@Nullable Entry entry) {
    return entry == null ? null : Copier.thaw(entry.value());
  }
}
