package dev.terrace.it.history;

import dev.terrace.TerraceConfiguration;
import java.time.Duration;

/** The kinds of cache that every workload runs on. */
enum Mode {
  BOUNDED,
  STRICT,
  ASYNC;

  static final Duration MAX_STALENESS = Duration.ofMillis(300);
  static final Duration REDIS_TIMEOUT = Duration.ofMillis(500);

  TerraceConfiguration<String, String> configuration() {
    return new TerraceConfiguration<String, String>()
        .setMaxStaleness(MAX_STALENESS)
        .setStrictConsistency(this == STRICT)
        .setAsyncWrites(this == ASYNC)
        // Lets Redis forget the keys of past rounds.
        .setTtl(Duration.ofMinutes(10));
  }
}
