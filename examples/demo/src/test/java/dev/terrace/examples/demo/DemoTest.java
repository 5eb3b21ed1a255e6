package dev.terrace.examples.demo;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class DemoTest {
  @Test
  void showsEachTierAnsweringAndTheUpdateArriving() throws InterruptedException {
    List<String> lines = new ArrayList<>();

    Demo.run(lines::add);

    assertThat(lines)
        .containsSubsequence(
            "  A: get(tea) = 3.50, from loader",
            "  B: get(tea) = 3.50, from redis",
            "  B: get(tea) = 3.50, from heap",
            "  A: put(tea, 4.20)",
            "  B: get(tea) = 4.20, from redis",
            "  A: loads 1; heap: hits 0, misses 1, puts 2; redis: hits 0, misses 1, puts 2");
    assertThat(lines.get(lines.size() - 1))
        .matches(
            "  B: loads 0; heap: hits [1-9]\\d*, misses 2, puts 2; redis: hits 2, misses 0, puts 0");
  }
}
