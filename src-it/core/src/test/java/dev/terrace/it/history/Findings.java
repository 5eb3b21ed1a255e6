package dev.terrace.it.history;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The violations found so far, and counts of what was checked. */
final class Findings {
  private final List<Violation> violations = new ArrayList<>();
  private final Map<String, Long> counts = new TreeMap<>();

  /**
   * A broken guarantee.
   *
   * @param witnesses calls on one key that cannot all be right
   */
  record Violation(Guarantee guarantee, String reason, List<Op> witnesses) {}

  void violated(Guarantee guarantee, String reason, Op... witnesses) {
    violations.add(new Violation(guarantee, reason, List.of(witnesses)));
  }

  /** Counts a case in which the guarantee ruled out some answer. */
  void checked(Guarantee guarantee) {
    count("checks of " + guarantee, 1);
  }

  void count(String what, long amount) {
    counts.merge(what, amount, Long::sum);
  }

  List<Violation> violations() {
    return violations;
  }

  Map<String, Long> counts() {
    return counts;
  }
}
