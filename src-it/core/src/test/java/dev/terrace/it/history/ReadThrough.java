package dev.terrace.it.history;

import dev.terrace.TerraceConfiguration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import javax.cache.integration.CacheLoader;

/**
 * A cache in front of a database of versioned rows, which writers update before they invalidate. A
 * load of an older version started before that invalidation, so the rules forbid storing it.
 */
final class ReadThrough implements Workload {
  private final Map<String, Long> versions = new ConcurrentHashMap<>();

  @Override
  public String name() {
    return "loaded";
  }

  @Override
  public void configure(TerraceConfiguration<String, String> configuration, String node) {
    configuration.setCacheLoaderFactory(() -> new Loader()).setReadThrough(true);
  }

  @Override
  public void write(Client client) {
    String key = client.busyKey();
    if (client.oneIn(2)) {
      // Adds to the readers that miss at the same time.
      client.get(key);
      return;
    }
    versions.merge(key, 1L, Long::sum);
    if (client.oneIn(50)) {
      client.clear();
    } else {
      client.remove(key);
    }
  }

  @Override
  public void endRound() {
    versions.clear();
  }

  private final class Loader implements CacheLoader<String, String> {
    @Override
    public String load(String key) {
      return loadAll(List.of(key)).get(key);
    }

    @Override
    public Map<String, String> loadAll(Iterable<? extends String> keys) {
      Client client = Client.current();
      Map<String, String> rows = new HashMap<>();
      for (String key : keys) {
        rows.put(key, client.loading(key, () -> "row" + versions.getOrDefault(key, 0L)));
      }
      Client.pause(client.below(client.oneIn(8) ? 100 : 15));
      return rows;
    }
  }
}
