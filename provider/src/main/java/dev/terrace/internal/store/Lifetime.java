package dev.terrace.internal.store;

/**
 * How long a written value lives, in nanoseconds. The authority picks the side, since only it knows
 * whether the entry exists.
 *
 * @param onUpdate may be {@link #UNCHANGED}
 * @param limit how far accesses can extend the entry
 */
public record Lifetime(long onCreate, long onUpdate, long limit) {
  public static final long UNCHANGED = -1;
  public static final Lifetime ETERNAL = new Lifetime(Clock.NEVER, Clock.NEVER, Clock.NEVER);

  public Lifetime atMost(long nanos) {
    return new Lifetime(onCreate, onUpdate, Math.min(limit, nanos));
  }

  /** The same lifetime for a write that must count as a creation. */
  public Lifetime asCreation() {
    return new Lifetime(onCreate, onCreate, limit);
  }
}
