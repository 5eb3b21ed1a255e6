package dev.terrace.internal.cli;

/** One line of the doctor's report. */
record Finding(Finding.Level level, String check, String text) {
  enum Level {
    OK,
    WARN,
    FAIL
  }

  static Finding ok(String check, String text) {
    return new Finding(Level.OK, check, text);
  }

  static Finding warn(String check, String text) {
    return new Finding(Level.WARN, check, text);
  }

  static Finding fail(String check, String text) {
    return new Finding(Level.FAIL, check, text);
  }
}
