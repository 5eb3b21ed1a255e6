package dev.terrace.tck;

import org.junit.platform.suite.api.BeforeSuite;

/** Writes that reach Redis through the queue. */
final class AsyncTck extends TckSuite {
  @BeforeSuite
  static void configure() {
    useRedis();
    System.setProperty("terrace.defaults.write-mode", "async");
  }
}
