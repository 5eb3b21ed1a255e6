package dev.terrace.internal.config;

/** A setting's effective value, with secrets hidden, and where that value came from. */
public record Explanation(String key, String value, String origin) {
  @Override
  public String toString() {
    return key + "=" + value + " (" + origin + ")";
  }
}
