package dev.terrace.it.history;

import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** Judges the calls on one key of one cache, among which are that cache's clears. */
interface Rule {
  void check(List<Op> ops, Timeline timeline, Findings findings);

  /** Maps each value to the call that offered it. */
  static Map<String, Op> makers(List<Op> ops) {
    return ops.stream()
        .filter(op -> op.wrote() != null)
        .collect(Collectors.toMap(Op::wrote, op -> op));
  }
}
