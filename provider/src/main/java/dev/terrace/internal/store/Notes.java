package dev.terrace.internal.store;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What is stored with a value, beside its times.
 *
 * @param validator what the loader gave to recognise the value by
 * @param dependencies all that the value derives from, directly or not
 */
public record Notes(@Nullable String validator, List<Dependency> dependencies) {
  public static final Notes NONE = new Notes(null, List.of());

  /** An entry is valid only while this entry of that cache exists in this version. */
  public record Dependency(String cache, Object id, long version) {}

  public boolean isEmpty() {
    return validator == null && dependencies.isEmpty();
  }
}
