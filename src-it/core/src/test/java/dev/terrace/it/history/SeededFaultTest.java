package dev.terrace.it.history;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("process")
final class SeededFaultTest {
  @Test
  void guaranteesHoldThroughRandomFaults() throws Exception {
    new FaultRun().run();
  }
}
