package dev.terrace.internal.engine;

import dev.terrace.internal.store.Bid;
import dev.terrace.internal.store.Claim;
import dev.terrace.internal.store.Key;
import dev.terrace.internal.store.PerKey;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Takes claims, waiting where it must, and knows which of them the current thread holds. */
final class Claims {
  private static final int BATCH = 1000;

  private final Tiers tiers;
  private final PerKey<Gate> gates = new PerKey<>(Gate::new);
  private final Map<Holder, Claim> held = new ConcurrentHashMap<>();

  private record Holder(Thread thread, Object id) {
    Holder(Object id) {
      this(Thread.currentThread(), id);
    }
  }

  /** A key with the answer to its request, which is never {@link Bid.Busy}. */
  record Answer(Key key, Bid bid) {}

  interface Gated<T extends @Nullable Object> {
    T run(Gate gate, long arrival);
  }

  Claims(Tiers tiers) {
    this.tiers = tiers;
  }

  /** The claim that an enclosing call on this thread holds, which it must never wait for. */
  @Nullable Claim own(Object id) {
    return held.isEmpty() ? null : held.get(new Holder(id));
  }

  <T extends @Nullable Object> T throughGate(Key key, Gated<T> action) {
    Gate gate = gates.open(key.id());
    try {
      long arrival = gate.enter();
      try {
        return action.run(gate, arrival);
      } finally {
        gate.leave();
      }
    } finally {
      gates.close(key.id(), gate);
    }
  }

  /** Waits for the key's claim, runs the action, and releases what the action did not commit. */
  <T extends @Nullable Object> T with(Key key, Claim.Purpose purpose, Function<Bid, T> action) {
    Bid bid = acquire(key, purpose);
    return holding(List.of(new Answer(key, bid)), () -> action.apply(bid));
  }

  /**
   * Runs the action on batches of claimed keys. It never waits for one claim while it holds
   * another, so bulk calls cannot deadlock. Keys that this thread has claimed already are left out.
   */
  void inBatches(List<Key> keys, Claim.Purpose purpose, Consumer<List<Answer>> action) {
    List<Key> busy = new ArrayList<>();
    List<Key> wanted = keys.stream().filter(key -> own(key.id()) == null).toList();
    for (int from = 0; from < wanted.size(); from += BATCH) {
      List<Key> batch = wanted.subList(from, Math.min(wanted.size(), from + BATCH));
      List<Bid> bids = tiers.claim(batch, purpose, 0);
      List<Answer> answers = new ArrayList<>();
      for (int i = 0; i < batch.size(); i++) {
        if (bids.get(i) instanceof Bid.Busy) {
          busy.add(batch.get(i));
        } else {
          answers.add(new Answer(batch.get(i), bids.get(i)));
        }
      }
      run(answers, action);
    }
    for (Key key : busy) {
      run(List.of(new Answer(key, acquire(key, purpose))), action);
    }
  }

  private void run(List<Answer> answers, Consumer<List<Answer>> action) {
    if (!answers.isEmpty()) {
      holding(
          answers,
          () -> {
            action.accept(answers);
            return answers;
          });
    }
  }

  private Bid acquire(Key key, Claim.Purpose purpose) {
    AtomicLong waitedFor = new AtomicLong();
    return tiers.<Bid>retryOnChange(
        key,
        () -> {
          Bid bid = tiers.claim(List.of(key), purpose, waitedFor.get()).get(0);
          if (bid instanceof Bid.Busy busy) {
            waitedFor.set(busy.holder());
            return null;
          }
          return bid;
        });
  }

  private <T extends @Nullable Object> T holding(List<Answer> answers, Supplier<T> action) {
    try {
      for (Answer answer : answers) {
        if (answer.bid() instanceof Bid.Granted granted) {
          held.put(new Holder(answer.key().id()), granted.claim());
        }
      }
      return action.get();
    } finally {
      answers.forEach(answer -> held.remove(new Holder(answer.key().id())));
      releaseAll(answers.stream().map(Answer::bid).toList());
    }
  }

  static void releaseAll(List<Bid> bids) {
    for (Bid bid : bids) {
      if (bid instanceof Bid.Granted granted) {
        granted.claim().release(false);
      }
    }
  }
}
