package dev.terrace.tck;

import java.util.concurrent.atomic.AtomicInteger;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.launcher.TestExecutionListener;
import org.junit.platform.launcher.TestIdentifier;

/** Counts the tests that passed in this JVM, which runs one topology. */
public final class PassCounter implements TestExecutionListener {
  private static final AtomicInteger PASSED = new AtomicInteger();

  static int passed() {
    return PASSED.get();
  }

  @Override
  public void executionFinished(TestIdentifier test, TestExecutionResult result) {
    if (test.isTest() && result.getStatus() == TestExecutionResult.Status.SUCCESSFUL) {
      PASSED.incrementAndGet();
    }
  }
}
