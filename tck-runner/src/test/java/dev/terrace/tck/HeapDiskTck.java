package dev.terrace.tck;

import java.io.IOException;
import org.junit.platform.suite.api.BeforeSuite;

/** The heap in front of a disk tier, which is the authority. */
final class HeapDiskTck extends TckSuite {
  @BeforeSuite
  static void configure() throws IOException {
    useDisk();
  }
}
