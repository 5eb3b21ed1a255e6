package dev.terrace.tck;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.PrintStream;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Follows the line that Terrace logs to standard error for each change of its Redis state, and for
 * a tier that fails.
 */
final class ConnectionLog extends PrintStream {
  private final AtomicInteger connections = new AtomicInteger();
  private final List<String> outages = new CopyOnWriteArrayList<>();

  ConnectionLog() {
    super(System.err, true, UTF_8);
  }

  int connections() {
    return connections.get();
  }

  List<String> outages() {
    return outages;
  }

  @Override
  public void println(String line) {
    if (line != null && line.contains("INFO dev.terrace.redis - Connected")) {
      connections.incrementAndGet();
      return;
    }
    if (line != null
        && line.matches("(?s).*(WARN|ERROR) dev\\.terrace\\.(redis - |tiers - Tier).*")) {
      outages.add(line);
    }
    super.println(line);
  }
}
