package dev.terrace.hibernate;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.security.SecureRandom;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.concurrent.atomic.AtomicLong;

/** Issues this node's ticks and orders ticks. Those of two nodes are only so comparable. */
final class Timeline {
  /** After this long, a lock is taken for that of a node that died. As in Hibernate's factories. */
  static final long LOCK_TIMEOUT = SECONDS.toMicros(60);

  private final long node = new SecureRandom().nextLong();
  private final AtomicLong last = new AtomicLong();
  private final InstantSource clock;
  private final long maxSkew;

  Timeline(InstantSource clock, Duration maxSkew) {
    this.clock = clock;
    this.maxSkew = MILLISECONDS.toMicros(maxSkew.toMillis());
  }

  Tick now() {
    Instant wall = clock.instant();
    long micros = SECONDS.toMicros(wall.getEpochSecond()) + wall.getNano() / 1000;
    return new Tick(node, last.updateAndGet(previous -> Math.max(previous + 1, micros)));
  }

  Tick atMillis(long epochMillis) {
    return new Tick(node, MILLISECONDS.toMicros(epochMillis));
  }

  boolean isOwn(Tick tick) {
    return tick.node() == node;
  }

  /** The most that a node's clock can have shown at a tick. */
  long latestOn(long observer, Tick tick) {
    return tick.micros() + (tick.node() == observer ? 0 : maxSkew);
  }

  boolean isSurelyBefore(Tick first, Tick second) {
    return latestOn(second.node(), first) < second.micros();
  }
}
