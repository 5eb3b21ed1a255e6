package dev.terrace.bench;

import java.util.Arrays;
import java.util.SplittableRandom;

/** The keys and values that every side gets. Each call returns new, equal objects. */
final class Data {
  /** A power of two, so that a cursor can wrap with a mask. */
  static final int KEYS = 4096;

  static final int KIB = 1024;
  static final String KEY_PREFIX = "key-";

  private Data() {}

  static String key(int index) {
    return KEY_PREFIX + index;
  }

  static String[] keys(int count) {
    String[] keys = new String[count];
    Arrays.setAll(keys, Data::key);
    return keys;
  }

  static String text(int seed, int length) {
    SplittableRandom random = new SplittableRandom(seed);
    char[] letters = new char[length];
    for (int i = 0; i < length; i++) {
      letters[i] = (char) ('a' + random.nextInt(26));
    }
    return new String(letters);
  }

  static String shortText(int seed) {
    return text(seed, 32);
  }

  static byte[] bytes(int seed, int length) {
    byte[] bytes = new byte[length];
    new SplittableRandom(seed).nextBytes(bytes);
    return bytes;
  }

  static byte[] kibibyte(int seed) {
    return bytes(seed, KIB);
  }
}
