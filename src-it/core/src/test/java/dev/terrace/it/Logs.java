package dev.terrace.it;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.List;

/** Collects what is logged while it is open. SLF4J's simple logger writes to standard error. */
public final class Logs implements AutoCloseable {
  private final PrintStream original = System.err;
  private final ByteArrayOutputStream written = new ByteArrayOutputStream();

  public Logs() {
    System.setErr(new PrintStream(written, true, UTF_8));
  }

  public String text() {
    return written.toString(UTF_8);
  }

  public List<String> with(String text) {
    return text().lines().filter(line -> line.contains(text)).toList();
  }

  /** The lines of level WARN and ERROR, from any logger. */
  public List<String> complaints() {
    return text().lines().filter(line -> line.matches(".*] (WARN|ERROR) .*")).toList();
  }

  @Override
  public void close() {
    System.setErr(original);
    original.print(text());
  }
}
