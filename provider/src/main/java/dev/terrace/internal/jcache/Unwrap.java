package dev.terrace.internal.jcache;

/** JCache's {@code unwrap}, which is the same everywhere. */
final class Unwrap {
  private Unwrap() {}

  static <T> T to(Class<T> type, Object self) {
    if (!type.isInstance(self)) {
      throw new IllegalArgumentException(
          "Cannot unwrap " + self.getClass().getName() + " to " + type.getName());
    }
    return type.cast(self);
  }
}
