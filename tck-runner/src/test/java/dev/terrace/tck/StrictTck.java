package dev.terrace.tck;

import org.junit.platform.suite.api.BeforeSuite;

/** Strict consistency. */
final class StrictTck extends TckSuite {
  @BeforeSuite
  static void configure() {
    useRedis();
    System.setProperty("terrace.defaults.consistency", "strict");
  }
}
