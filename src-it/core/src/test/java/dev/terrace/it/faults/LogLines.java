package dev.terrace.it.faults;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.List;

/** Records what is logged while it is open. SLF4J's simple logger writes to standard error. */
final class LogLines implements AutoCloseable {
  private final PrintStream original = System.err;
  private final ByteArrayOutputStream logged = new ByteArrayOutputStream();

  LogLines() {
    System.setErr(new PrintStream(logged, true, UTF_8));
  }

  List<String> with(String text) {
    return logged.toString(UTF_8).lines().filter(line -> line.contains(text)).toList();
  }

  @Override
  public void close() {
    System.setErr(original);
    original.print(logged.toString(UTF_8));
  }
}
