package dev.terrace.internal.engine;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Where missing values come from. */
public interface Loader {
  @Nullable Object load(Object key);

  /** Keys without a value are left out or map to null. */
  Map<?, ?> loadAll(List<Object> keys);
}
