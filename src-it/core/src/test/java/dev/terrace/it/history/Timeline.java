package dev.terrace.it.history;

import dev.terrace.it.history.Op.Effect;
import dev.terrace.it.history.Op.Result;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * Works out what is certain about each call. The guarantees stop where a node is degraded, and a
 * caller is not told of that, so it is inferred from the probes around the call. Every answer errs
 * on the side that raises no alarm: a slow machine widens the intervals, and less is checked.
 */
final class Timeline {
  /** Later than any record, and safe to add to. */
  static final long NEVER = Long.MAX_VALUE / 2;

  private final Map<String, List<History.Probe>> probes;
  private final List<History.Disturbance> disturbances;
  private final Map<Op, Facts> facts = new HashMap<>();

  private record Facts(boolean shared, long landed) {}

  Timeline(History history) {
    probes =
        history.probes.stream()
            .sorted(Comparator.comparingLong(History.Probe::start))
            .collect(Collectors.groupingBy(History.Probe::node));
    disturbances = List.copyOf(history.disturbances);
  }

  /** Whether Redis, and not a degraded node on its own, certainly decided the call. */
  boolean isShared(Op op) {
    return factsOf(op).shared();
  }

  /** A time by which the write, or its replay as an invalidation, had reached Redis. */
  long landed(Op op) {
    return factsOf(op).landed();
  }

  /** Whether a write certainly comes after the call that made a value. */
  boolean supersedes(Op write, Op maker) {
    if (maker.effect() == Effect.LOAD) {
      return maker.span().loaderStart() < write.start();
    }
    if (maker.node().equals(write.node())) {
      return maker.end() < write.start();
    }
    // Redis refuses a command that arrives after its timeout.
    long expired = maker.mode() == Mode.ASYNC ? NEVER : maker.end() + Mode.REDIS_TIMEOUT.toNanos();
    return Math.min(landed(maker), expired) < write.start();
  }

  /** Whether Redis may have lost entries in this interval. */
  boolean mayLoseData(long from, long to) {
    for (History.Disturbance fault : disturbances) {
      // After a restart, each node may start another epoch when it comes back.
      long end = fault.kind().cutsOff() ? NEVER : fault.end();
      if (fault.kind().losesData() && fault.start() <= to && from <= end) {
        return true;
      }
    }
    return false;
  }

  private Facts factsOf(Op op) {
    return facts.computeIfAbsent(op, this::infer);
  }

  private Facts infer(Op op) {
    if (op.mode() == Mode.STRICT && op.isWrite() && op.result() != Result.FAILED) {
      return new Facts(true, op.end());
    }
    List<History.Probe> own = probes.getOrDefault(op.node(), List.of());
    int before = -1;
    while (before + 1 < own.size() && own.get(before + 1).end() <= op.start()) {
      before++;
    }
    for (int after = before + 1; after < own.size(); after++) {
      History.Probe probe = own.get(after);
      if (probe.start() >= op.end() && probe.drained() && probe.connected()) {
        boolean shared =
            op.result() != Result.FAILED && before >= 0 && isCalm(own.subList(before, after + 1));
        boolean mayBeQueued = op.mode() == Mode.ASYNC && op.saw() == null;
        return new Facts(shared, shared && !mayBeQueued ? op.end() : probe.end());
      }
    }
    return new Facts(false, NEVER);
  }

  private boolean isCalm(List<History.Probe> around) {
    History.Probe first = around.get(0);
    History.Probe last = around.get(around.size() - 1);
    return first.troubles() == last.troubles()
        && around.stream().allMatch(History.Probe::connected)
        && disturbances.stream()
            .filter(fault -> fault.kind().cutsOff() && first.node().startsWith(fault.victim()))
            .noneMatch(fault -> fault.start() <= last.end() && first.start() <= fault.end());
  }
}
