package dev.terrace.it.topology;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.List;

/** Collects what is logged while it is open. */
final class Logs implements AutoCloseable {
  private final PrintStream original = System.err;
  private final ByteArrayOutputStream written = new ByteArrayOutputStream();

  Logs() {
    System.setErr(new PrintStream(written, true, UTF_8));
  }

  String text() {
    return written.toString(UTF_8);
  }

  /** The lines of level WARN and ERROR, from any logger. */
  List<String> complaints() {
    return text().lines().filter(line -> line.matches(".*] (WARN|ERROR) .*")).toList();
  }

  @Override
  public void close() {
    System.setErr(original);
    original.print(text());
  }
}
