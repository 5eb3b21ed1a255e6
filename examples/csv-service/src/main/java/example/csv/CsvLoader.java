package example.csv;

import java.util.HashMap;
import java.util.Map;
import javax.cache.integration.CacheLoader;
import org.jspecify.annotations.Nullable;

/** Reads the file anew for each miss, as a loader would query a database. */
record CsvLoader(CsvFile file) implements CacheLoader<String, String> {
  @Override
  public @Nullable String load(String key) {
    return file.read().get(key);
  }

  @Override
  public Map<String, String> loadAll(Iterable<? extends String> keys) {
    Map<String, String> rows = file.read();
    Map<String, String> found = new HashMap<>();
    keys.forEach(key -> found.compute(key, (same, unused) -> rows.get(same)));
    return found;
  }
}
