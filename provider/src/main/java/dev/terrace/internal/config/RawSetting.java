package dev.terrace.internal.config;

/**
 * A key and value as a source spells them. An item of a list has its index in the key.
 *
 * @param origin where it was found, such as {@code classpath:terrace.yaml, line 3}
 */
record RawSetting(String key, String value, String origin) {
  @Override
  public String toString() {
    return key + " (" + origin + ")";
  }
}
