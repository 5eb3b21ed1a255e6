package dev.terrace.internal.jcache;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.io.Closeable;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The user's loaders, writers, listeners and policies, which are closed with their cache. */
final class Closeables {
  private static final Logger log = LoggerFactory.getLogger(Closeables.class);

  /** A call that takes longer is not waited for, so that a hung origin cannot hang a shutdown. */
  private static final long PATIENCE_MILLIS = 1000;

  private final List<AutoCloseable> open = new ArrayList<>();
  private final ReentrantReadWriteLock calls = new ReentrantReadWriteLock();
  private volatile boolean closed;

  <T> T add(T customization) {
    if (customization instanceof Closeable closeable && !open.contains(closeable)) {
      open.add(closeable);
    }
    return customization;
  }

  /**
   * Keeps them open until {@link #endCall}, unless they are closed already. One that is called
   * after its closing may well open its connection again.
   */
  boolean beginCall() {
    if (!calls.readLock().tryLock()) {
      return false;
    }
    if (closed) {
      endCall();
      return false;
    }
    return true;
  }

  void endCall() {
    calls.readLock().unlock();
  }

  /** Makes a call that a closed cache must refuse. */
  <T> T call(Supplier<T> call) {
    if (!beginCall()) {
      throw new IllegalStateException("The cache is closed");
    }
    try {
      return call.get();
    } finally {
      endCall();
    }
  }

  private void awaitCalls() {
    try {
      // One that closes its own cache cannot wait for itself.
      if (calls.getReadHoldCount() == 0
          && calls.writeLock().tryLock(PATIENCE_MILLIS, MILLISECONDS)) {
        calls.writeLock().unlock();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  void close() {
    closed = true;
    if (!open.isEmpty()) {
      awaitCalls();
    }
    for (AutoCloseable closeable : open) {
      try {
        closeable.close();
      } catch (Exception e) {
        log.warn("Closing a {} failed", closeable.getClass().getName(), e);
      }
    }
  }
}
