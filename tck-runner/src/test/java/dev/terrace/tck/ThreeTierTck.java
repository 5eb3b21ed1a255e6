package dev.terrace.tck;

import java.io.IOException;
import org.junit.platform.suite.api.BeforeSuite;

/** Heap, disk and Redis. */
final class ThreeTierTck extends TckSuite {
  @BeforeSuite
  static void configure() throws IOException {
    useDisk();
    useRedis();
  }
}
