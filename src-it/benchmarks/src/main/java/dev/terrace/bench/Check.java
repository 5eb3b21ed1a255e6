package dev.terrace.bench;

/** Fails a benchmark that did not measure what it claims. */
final class Check {
  private Check() {}

  static void that(boolean holds, String otherwise) {
    if (!holds) {
      throw new IllegalStateException(otherwise);
    }
  }
}
