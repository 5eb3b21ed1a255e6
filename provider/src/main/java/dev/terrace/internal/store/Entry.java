package dev.terrace.internal.store;

import org.jspecify.annotations.Nullable;

/** One version of a key's value, as an authority or a copy holds it. */
public final class Entry {
  /** The version that a conditional write expects when there should be no entry. */
  public static final long NO_VERSION = 0;

  private final Object value;
  private final @Nullable Object key;
  private final Origin origin;
  private final long version;
  private final long position;
  private final long limit;
  private final long copyLimit;
  private volatile long deadline;

  /** The heap tier's estimate of the entry's size, set before the entry is shared. */
  public int weight;

  /** The heap tier's note of when it last told its policy of a hit. Races on it are harmless. */
  public int lastRecorded;

  public Entry(Object value, @Nullable Object key, Stamp stamp, long deadline, long limit) {
    this(value, key, stamp, deadline, limit, Clock.NEVER);
  }

  private Entry(
      Object value, @Nullable Object key, Stamp stamp, long deadline, long limit, long copyLimit) {
    this.value = value;
    this.key = key;
    this.origin = stamp.origin();
    this.version = stamp.version();
    this.position = stamp.position();
    this.deadline = Math.min(deadline, limit);
    this.limit = limit;
    this.copyLimit = copyLimit;
  }

  /**
   * Where an entry comes from.
   *
   * @param version names the write that made the entry
   * @param position how far the authority's changes had got when the entry was seen to be current
   */
  public record Stamp(Origin origin, long version, long position) {}

  /** This entry for a nearer tier, which may serve it until {@code copyLimit} at the latest. */
  public Entry copy(Object storedValue, @Nullable Object storedKey, long copyLimit) {
    Stamp stamp = new Stamp(origin, version, position);
    return new Entry(storedValue, storedKey, stamp, deadline, limit, copyLimit);
  }

  /** The value: frozen if the entry is shared, and otherwise perhaps the reader's own object. */
  public Object value() {
    return value;
  }

  /** The key, where the id does not restore it and someone may ask for it. */
  public @Nullable Object key() {
    return key;
  }

  public long version() {
    return version;
  }

  public long position() {
    return position;
  }

  public long deadline() {
    return deadline;
  }

  /** The time past which no access extends the deadline. */
  public long limit() {
    return limit;
  }

  public void moveDeadline(long newDeadline) {
    deadline = Math.min(newDeadline, limit);
  }

  public boolean isExpired(long now) {
    return now >= deadline;
  }

  /** Whether a tier may answer with this entry without asking the authority. */
  public boolean isServable(long now) {
    return now < deadline && now < copyLimit && origin.vouchesFor(position, now);
  }

  /** Whether the time for which this copy may be kept is over. */
  public boolean isOutstayed(long now) {
    return now >= copyLimit;
  }

  public boolean isVouchedFor(long now) {
    return origin.vouchesFor(position, now);
  }

  public boolean isDisowned() {
    return origin.disowns(position);
  }

  @SuppressWarnings("ReferenceEquality")
  public boolean isProvisional() {
    return origin == Origin.PROVISIONAL;
  }
}
