package dev.terrace.it.hibernate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.time.Duration;

/** One instance of the application. */
interface Node extends AutoCloseable {
  Answer run(Work work);

  /** Repeats a read until the answer is this one: a change may take a moment to arrive. */
  default void eventually(Work read, Answer expected) {
    await()
        .pollInSameThread()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(20))
        .atMost(Duration.ofSeconds(30))
        .untilAsserted(() -> assertThat(run(read)).isEqualTo(expected));
  }

  @Override
  void close();
}
