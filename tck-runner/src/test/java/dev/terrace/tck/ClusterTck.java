package dev.terrace.tck;

import org.junit.platform.suite.api.BeforeSuite;

/** The heap in front of a three-shard Cluster. */
final class ClusterTck extends TckSuite {
  @BeforeSuite
  static void configure() {
    useCluster(3);
  }
}
