package dev.terrace.internal.cli;

import java.io.BufferedReader;
import java.io.Console;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.Charset;
import java.util.List;
import java.util.Locale;
import javax.cache.CacheException;

/** All that the commands print passes through here, which lets no control character out. */
final class Terminal {
  private Terminal() {}

  static void line(String text) {
    System.out.println(printable(text));
  }

  static void note(String text) {
    System.err.println(printable(text));
  }

  static void error(String text) {
    note("terrace: " + text);
  }

  /** Whether nobody reads the output any more, as after {@code | head}. */
  static boolean isClosed() {
    return System.out.checkError();
  }

  @SuppressWarnings("SystemConsoleNull")
  static boolean isInteractive() {
    Console console = System.console();
    try {
      // Java 22 to 24 also have a console when output is redirected.
      return console != null && (Boolean) Console.class.getMethod("isTerminal").invoke(console);
    } catch (ReflectiveOperationException e) {
      return true;
    }
  }

  static void clearScreen() {
    System.out.print("\033[H\033[2J");
  }

  /** Makes the next lines replace the last ones. */
  static void takeBack(int lines) {
    System.out.print("\033[A\033[2K".repeat(lines));
  }

  /** Writes control characters, and those that reorder or hide text, as Java escapes. */
  static String printable(String text) {
    StringBuilder safe = new StringBuilder();
    for (int point : text.codePoints().toArray()) {
      switch (Character.getType(point)) {
        case Character.CONTROL,
            Character.FORMAT,
            Character.SURROGATE,
            Character.LINE_SEPARATOR,
            Character.PARAGRAPH_SEPARATOR -> {
          for (char unit : Character.toChars(point)) {
            safe.append(String.format("\\u%04x", (int) unit));
          }
        }
        default -> safe.appendCodePoint(point);
      }
    }
    return safe.toString();
  }

  /** Prints rows of one length in columns. */
  static void table(List<List<String>> rows) {
    int[] widths = new int[rows.get(0).size()];
    for (List<String> row : rows) {
      for (int i = 0; i < widths.length; i++) {
        widths[i] = Math.max(widths[i], printable(row.get(i)).length());
      }
    }
    for (List<String> row : rows) {
      StringBuilder line = new StringBuilder();
      for (int i = 0; i < widths.length; i++) {
        String cell = printable(row.get(i));
        line.append(cell).append(" ".repeat(widths[i] - cell.length() + 2));
      }
      line(line.toString().stripTrailing());
    }
  }

  /** Throws unless the answer is yes. */
  static void confirm(String question) {
    System.err.print(printable(question) + " [y/N] ");
    System.err.flush();
    String answer;
    try {
      answer =
          new BufferedReader(new InputStreamReader(System.in, Charset.defaultCharset())).readLine();
    } catch (IOException e) {
      answer = null;
    }
    if (answer == null) {
      note("");
      throw new CacheException(
          "No answer, so nothing was changed. Give --yes to go ahead unasked.");
    }
    if (!List.of("y", "yes").contains(answer.strip().toLowerCase(Locale.ROOT))) {
      throw new CacheException("Nothing was changed.");
    }
  }
}
