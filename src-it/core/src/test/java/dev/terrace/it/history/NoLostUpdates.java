package dev.terrace.it.history;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** No two atomic operations replace the same value: the later one would undo the earlier. */
final class NoLostUpdates implements Rule {
  @Override
  public void check(List<Op> ops, Timeline timeline, Findings findings) {
    Map<String, Op> makers = Rule.makers(ops);
    Map<String, List<Op>> replacers = new HashMap<>();
    for (Op op : ops) {
      Op maker = op.changed() && op.sawValue() ? makers.get(op.saw()) : null;
      // A call that lost a reply may store its value twice: in Redis, and again when degraded.
      if (maker == null || !(timeline.isShared(maker) || isAfter(op, maker))) {
        continue;
      }
      List<Op> rivals = replacers.computeIfAbsent(op.saw(), value -> new ArrayList<>());
      for (Op rival : rivals) {
        if (rival.node().equals(op.node()) || (timeline.isShared(rival) && timeline.isShared(op))) {
          findings.violated(Guarantee.ATOMIC, op.saw() + " was replaced twice", maker, rival, op);
        }
      }
      rivals.add(op);
    }
  }

  private static boolean isAfter(Op op, Op maker) {
    return maker.end() < op.start()
        && (maker.mode() != Mode.ASYNC || maker.node().equals(op.node()));
  }
}
