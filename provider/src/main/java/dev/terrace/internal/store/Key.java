package dev.terrace.internal.store;

import org.jspecify.annotations.Nullable;

/**
 * A caller's key with its identity in the tiers.
 *
 * @param id equal for equal keys, and never changed by a caller
 * @param object the key as loaders and writers see it
 * @param plain whether the id equals the key
 */
public record Key(Object id, Object object, boolean plain) {
  /** A key for operations that need nothing but the id. */
  public static Key ofId(Object id) {
    return new Key(id, id, true);
  }

  /** The key if it has to be stored beside the value, because the id does not restore it. */
  public @Nullable Object unlessPlain() {
    return plain ? null : object;
  }
}
