package dev.terrace.internal.store;

import org.jspecify.annotations.Nullable;

/**
 * How long a written value lives, in nanoseconds. The authority picks the side, since only it knows
 * whether the entry exists.
 *
 * @param onUpdate may be {@link #UNCHANGED}
 * @param limit how long accesses, renewals and grace can keep the entry
 * @param grace how long it stays as a shadow after it has expired
 */
public record Lifetime(long onCreate, long onUpdate, long limit, long grace) {
  public static final long UNCHANGED = -1;
  public static final Lifetime ETERNAL = new Lifetime(Clock.NEVER, Clock.NEVER, Clock.NEVER);

  public Lifetime(long onCreate, long onUpdate, long limit) {
    this(onCreate, onUpdate, limit, 0);
  }

  /** The same whether or not the entry exists. */
  public static Lifetime of(long nanos) {
    return new Lifetime(nanos, nanos, Clock.NEVER);
  }

  /** For an entry that is a shadow from the start. */
  public static Lifetime ofAbsence(long nanos) {
    return new Lifetime(0, 0, nanos, nanos);
  }

  public Lifetime atMost(long nanos) {
    return new Lifetime(onCreate, onUpdate, Math.min(limit, nanos), grace);
  }

  /** The same lifetime for a write that must count as a creation. */
  public Lifetime asCreation() {
    return new Lifetime(onCreate, onCreate, limit, grace);
  }

  /** The times of an entry that is written now, in place of a live one or of none. */
  public Entry.Times startingAt(long now, @Nullable Entry old) {
    long deadline;
    if (old != null && onUpdate == UNCHANGED) {
      deadline = old.deadline();
    } else {
      deadline = Clock.after(now, old == null ? onCreate : onUpdate);
    }
    return new Entry.Times(now, deadline, Clock.after(now, limit), grace);
  }
}
