package dev.terrace.internal.disk;

import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A task for the JVM's orderly exit, since many programs never close their caches. */
final class ExitHook {
  private static final Logger log = LoggerFactory.getLogger("dev.terrace.tiers");

  private final Thread thread;

  ExitHook(Runnable task) {
    thread = new Thread(null, task, "terrace-disk-sync", 0, false);
    thread.setContextClassLoader(null);
  }

  void add() {
    unlessExiting(() -> Runtime.getRuntime().addShutdownHook(thread));
  }

  void remove() {
    unlessExiting(() -> Runtime.getRuntime().removeShutdownHook(thread));
  }

  private static void unlessExiting(Runnable change) {
    try {
      change.run();
    } catch (IllegalStateException e) {
      log.trace("The JVM is exiting already", e);
    }
  }
}
