package dev.terrace.it.shared;

import java.util.concurrent.CompletableFuture;

/** A place where threads stop until the test lets them go on. */
final class Pause {
  private final CompletableFuture<Void> reached = new CompletableFuture<>();
  private final CompletableFuture<Void> released = new CompletableFuture<>();

  void here() {
    reached.complete(null);
    TwoNodes.result(released);
  }

  void awaitReached() {
    TwoNodes.result(reached);
  }

  void release() {
    released.complete(null);
  }
}
