package dev.terrace.it.history;

import dev.terrace.TerraceConfiguration;
import dev.terrace.spi.Loaded;
import dev.terrace.spi.RevalidatingLoader;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * Short-lived rows that are refreshed, found unchanged, and served stale while the loader is slow.
 * None of that may keep or bring back a value that was removed or overwritten.
 */
final class Refreshed implements Workload {
  private final Map<String, Long> versions = new ConcurrentHashMap<>();

  /** A key's first load runs on a client's thread. Later ones are recorded through that client. */
  private final Map<String, Client> recorders = new ConcurrentHashMap<>();

  @Override
  public String name() {
    return "refreshed";
  }

  @Override
  public void configure(TerraceConfiguration<String, String> configuration, String node) {
    configuration
        .setTtl(Duration.ofMillis(400))
        .set("refresh-ahead", "250ms")
        .set("stale-if-error", "10s")
        .set("soft-timeout", "20ms")
        .setCacheLoaderFactory(() -> new Loader(node))
        .setReadThrough(true);
  }

  @Override
  public void write(Client client) {
    String key = client.busyKey();
    recorders.putIfAbsent(key, client);
    switch (client.below(12)) {
      // Only a refresh brings this change to the cache.
      case 0, 1 -> versions.merge(key, 1L, Long::sum);
      // The row stays as it is, so a refresh under way will answer "unchanged".
      case 2 -> client.remove(key);
      case 3 -> client.put(key);
      default -> client.get(key);
    }
  }

  @Override
  public void endRound() {
    recorders.clear();
    versions.clear();
  }

  private final class Loader implements RevalidatingLoader<String, String> {
    private final String node;

    Loader(String node) {
      this.node = node;
    }

    @Override
    public Loaded<String> load(String key, @Nullable String validator) {
      Client client = recorders.computeIfAbsent(key, unused -> Client.current());
      if (client == null) {
        // The key's round has ended.
        return Loaded.absent();
      }
      String row = "row" + versions.getOrDefault(key, 0L);
      Loaded<String> answer =
          row.equals(validator)
              ? Loaded.unchanged()
              : Loaded.of(client.loadingUnobserved(node, key)).withValidator(row);
      ThreadLocalRandom random = ThreadLocalRandom.current();
      Client.pause(random.nextInt(random.nextInt(4) == 0 ? 300 : 30));
      return answer;
    }
  }
}
