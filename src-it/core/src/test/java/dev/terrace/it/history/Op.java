package dev.terrace.it.history;

import org.jspecify.annotations.Nullable;

/**
 * What one call did to one key. Every value is written by one call only, so a value names its
 * writer.
 *
 * @param node a reopened node has a new name
 * @param saw the value that the call found, {@link #ABSENT}, or null if it does not tell
 * @param wrote the value that the call offered, whatever the result
 */
record Op(
    String node,
    Target target,
    String call,
    Span span,
    Effect effect,
    Result result,
    @Nullable String saw,
    @Nullable String wrote) {
  static final String ABSENT = "absent";

  /** The key of a clear. */
  static final String EVERY_KEY = "*";

  record Target(String cache, Mode mode, String key) {}

  /**
   * Times in nanoseconds, taken outside the call.
   *
   * @param loaderStart for a load, when the loader was entered; otherwise the start
   */
  record Span(long start, long loaderStart, long end) {
    Span(long start, long end) {
      this(start, start, end);
    }
  }

  enum Effect {
    READ,
    PUT,
    REMOVE,
    LOAD
  }

  enum Result {
    DONE,
    /** The call's condition did not hold. */
    REFUSED,
    /** The call threw, and may or may not have had its effect. */
    FAILED
  }

  long start() {
    return span.start();
  }

  long end() {
    return span.end();
  }

  Mode mode() {
    return target.mode();
  }

  boolean isWrite() {
    return effect == Effect.PUT || effect == Effect.REMOVE;
  }

  /** Whether the caller was told that it has replaced or removed whatever was there. */
  boolean changed() {
    return isWrite() && result == Result.DONE;
  }

  boolean sawValue() {
    return saw != null && !saw.equals(ABSENT);
  }

  @Override
  public String toString() {
    return String.format(
        "%s %s %s(%s)%s%s%s",
        History.format(start(), end()),
        node,
        call,
        target.key(),
        saw == null ? "" : " saw " + saw,
        wrote == null ? "" : " wrote " + wrote,
        result == Result.DONE ? "" : " " + result);
  }
}
