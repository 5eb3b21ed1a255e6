package dev.terrace.internal.jcache;

import java.io.Closeable;
import java.util.ArrayList;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The user's loaders, writers, listeners and policies, which are closed with their cache. */
final class Closeables {
  private static final Logger log = LoggerFactory.getLogger(Closeables.class);

  private final List<AutoCloseable> open = new ArrayList<>();

  <T> T add(T customization) {
    if (customization instanceof Closeable closeable && !open.contains(closeable)) {
      open.add(closeable);
    }
    return customization;
  }

  void close() {
    for (AutoCloseable closeable : open) {
      try {
        closeable.close();
      } catch (Exception e) {
        log.warn("Closing a {} failed", closeable.getClass().getName(), e);
      }
    }
  }
}
