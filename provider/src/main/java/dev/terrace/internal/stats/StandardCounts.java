package dev.terrace.internal.stats;

import java.util.List;
import java.util.concurrent.atomic.LongAdder;

/** The counts that JSR-107 defines. */
final class StandardCounts {
  final LongAdder hits = new LongAdder();
  final LongAdder misses = new LongAdder();
  final LongAdder puts = new LongAdder();
  final LongAdder removals = new LongAdder();
  final LongAdder evictions = new LongAdder();
  final LongAdder getNanos = new LongAdder();
  final LongAdder putNanos = new LongAdder();
  final LongAdder removeNanos = new LongAdder();

  void clear() {
    List.of(hits, misses, puts, removals, evictions, getNanos, putNanos, removeNanos)
        .forEach(LongAdder::reset);
  }
}
