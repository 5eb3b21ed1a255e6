package dev.terrace.internal.store;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;

/** Passes one of this node's own writes to its listeners, once, at its place in the key's order. */
public final class Announcement {
  private final Function<Change, CompletableFuture<Void>> listeners;
  private final AtomicBoolean made = new AtomicBoolean();
  private final CompletableFuture<CompletableFuture<Void>> delivery = new CompletableFuture<>();

  public Announcement(Function<Change, CompletableFuture<Void>> listeners) {
    this.listeners = listeners;
  }

  /** Does not block and runs no user code. Calls after the first do nothing. */
  public void make(Change change) {
    if (made.compareAndSet(false, true)) {
      delivery.complete(listeners.apply(change));
    }
  }

  /** Completes once the change has its place in the listeners' queues. */
  public CompletableFuture<?> queued() {
    return delivery;
  }

  /** Completes once the synchronous listeners are done, or at once if nothing was announced. */
  public CompletableFuture<Void> heard() {
    return made.get()
        ? delivery.thenCompose(Function.identity())
        : CompletableFuture.completedFuture(null);
  }
}
