package dev.terrace.bench;

import java.time.Duration;
import java.util.function.BooleanSupplier;

/** Waiting. */
final class Time {
  private Time() {}

  static void sleep(long millis) {
    try {
      Thread.sleep(millis);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException("Interrupted", e);
    }
  }

  static void await(String what, Duration limit, BooleanSupplier condition) {
    long start = System.nanoTime();
    while (!condition.getAsBoolean()) {
      Check.that(System.nanoTime() - start < limit.toNanos(), "Timed out waiting until " + what);
      sleep(20);
    }
  }
}
