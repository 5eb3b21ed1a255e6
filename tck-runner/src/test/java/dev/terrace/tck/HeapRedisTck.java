package dev.terrace.tck;

import org.junit.platform.suite.api.BeforeSuite;

/** The heap in front of one Redis. */
final class HeapRedisTck extends TckSuite {
  @BeforeSuite
  static void configure() {
    useRedis();
  }
}
