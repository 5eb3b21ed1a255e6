package dev.terrace.it.history;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.terrace.it.history.Op.Effect;
import dev.terrace.it.history.Op.Result;
import java.util.List;

/**
 * A key is loaded or created once, until something may have removed it. A plain read may always
 * miss; a loader or an atomic operation may not run on a miss that nothing explains.
 */
final class OneCreation implements Rule {
  /** A claim lasts 2 s, so one that was held for less cannot have lapsed. */
  private static final long SAFE_CLAIM = MILLISECONDS.toNanos(1900);

  @Override
  public void check(List<Op> ops, Timeline timeline, Findings findings) {
    // A write that Redis may have missed is replayed as a removal.
    List<Op> erasers =
        ops.stream()
            .filter(op -> op.isWrite() && (op.effect() == Effect.REMOVE || !timeline.isShared(op)))
            .filter(op -> op.result() != Result.REFUSED || !timeline.isShared(op))
            .toList();
    List<Op> stores =
        ops.stream()
            .filter(op -> op.wrote() != null && op.result() == Result.DONE)
            .filter(op -> timeline.isShared(op) && op.end() - op.start() < SAFE_CLAIM)
            .toList();
    for (Op creator : stores) {
      if (!creates(creator)) {
        continue;
      }
      Guarantee guarantee = creator.effect() == Effect.LOAD ? Guarantee.ONE_LOAD : Guarantee.ATOMIC;
      findings.checked(guarantee);
      for (Op other : stores) {
        if (excludes(other, creator, timeline) && !mayBeErased(other, creator, erasers, timeline)) {
          findings.violated(
              guarantee, "it was created again, though never removed", other, creator);
          break;
        }
      }
    }
  }

  private static boolean creates(Op op) {
    return op.effect() == Effect.LOAD || Op.ABSENT.equals(op.saw());
  }

  /** Two of a kind cannot both come first. A write may overtake a load, though. */
  private static boolean excludes(Op other, Op creator, Timeline timeline) {
    return timeline.landed(other) < creator.start()
        || (creates(other)
            && other.effect() == creator.effect()
            && other.start() <= creator.start()
            && !other.equals(creator));
  }

  private static boolean mayBeErased(Op first, Op second, List<Op> erasers, Timeline timeline) {
    long from = first.start();
    long to = Math.max(first.end(), second.end());
    return timeline.mayLoseData(from, to)
        || erasers.stream().anyMatch(op -> op.start() <= to && from <= timeline.landed(op));
  }
}
