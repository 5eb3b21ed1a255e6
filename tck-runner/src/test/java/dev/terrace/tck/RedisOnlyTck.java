package dev.terrace.tck;

import org.junit.platform.suite.api.BeforeSuite;

/** Redis with no heap tier. */
final class RedisOnlyTck extends TckSuite {
  @BeforeSuite
  static void configure() {
    useRedis();
    System.setProperty("terrace.defaults.heap.enabled", "false");
  }
}
