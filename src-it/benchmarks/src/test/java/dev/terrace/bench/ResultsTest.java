package dev.terrace.bench;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

final class ResultsTest {
  private static Figure rate(Group group, Side side, double value, double error, Target target) {
    return new Figure(
        group.label(), "work", side.label, new Amount(value, error), Figure.PER_SECOND, target);
  }

  @Test
  void aRatioCarriesBothErrorsAndIsJudgedAgainstItsTarget() {
    List<Figure> figures =
        List.of(
            rate(Group.HEAP, Side.TERRACE, 300, 9, Target.NONE),
            rate(Group.HEAP, Side.CAFFEINE_JCACHE, 100, 4, Target.atLeast(2.5)),
            rate(Group.HEAP, Side.EHCACHE, 100, 4, Target.atLeast(3.1)),
            rate(Group.HEAP, Side.JEDIS, 100, 4, Target.atLeast(10)));

    assertThat(Table.of(figures))
        .contains("| 3 ± 0.15 | ≥ 2.5 | met |")
        .contains("| 3 ± 0.15 | ≥ 3.1 | **missed** (within the error) |")
        .contains("| 3 ± 0.15 | ≥ 10 | **missed** |");
  }

  @Test
  void runningAGroupAgainReplacesOnlyItsRows(@TempDir Path out) throws IOException {
    Figure put = rate(Group.PUT, Side.TERRACE, 1, Double.NaN, Target.atMost(2));
    Figure heap = rate(Group.HEAP, Side.TERRACE, 3, 0.5, Target.NONE);
    Figure peer = rate(Group.HEAP, Side.EHCACHE, 2, 0.5, Target.atLeast(1));
    new Results(out).replace(Group.HEAP, List.of(rate(Group.HEAP, Side.JEDIS, 9, 1, Target.NONE)));
    new Results(out).replace(Group.PUT, List.of(put));
    new Results(out).replace(Group.HEAP, List.of(heap, peer));

    assertThat(new Results(out).publish()).containsExactly(heap, peer, put);
    assertThat(Files.readString(out.resolve("results.svg"))).contains("Ehcache", "1.5×");
  }
}
