package dev.terrace.it;

import dev.terrace.TerraceCache;
import dev.terrace.TerraceConfiguration;
import dev.terrace.TerraceEntry;
import dev.terrace.TerraceStatistics;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Short ways to set a cache up and to look at it. */
public final class Caches {
  private Caches() {}

  /** Takes settings as {@code key=value}, separated by spaces. */
  public static <K, V> TerraceConfiguration<K, V> settings(String settings) {
    TerraceConfiguration<K, V> configuration = new TerraceConfiguration<>();
    Pattern.compile("(\\S+)=(\\S+)")
        .matcher(settings)
        .results()
        .forEach(setting -> configuration.set(setting.group(1), setting.group(2)));
    return configuration;
  }

  /** The keys {@code k0}, {@code k1} and so on, each with this value. */
  public static Map<String, String> entries(int count, String value) {
    return IntStream.range(0, count).boxed().collect(Collectors.toMap(i -> "k" + i, i -> value));
  }

  /** Who answers a read, or {@code none}. */
  public static <K> String source(TerraceCache<K, ?> cache, K key) {
    TerraceEntry<K, ?> entry = cache.getEntry(key);
    return entry == null ? "none" : entry.source();
  }

  /** Reads the key until the heap answers. */
  public static <K> void awaitCopy(TerraceCache<K, ?> cache, K key) {
    Polling.eventually(() -> source(cache, key).equals("heap"));
  }

  public static TerraceStatistics.Tier tier(TerraceCache<?, ?> cache, String tier) {
    return cache.statistics().tier(tier).orElseThrow();
  }

  public static long counter(TerraceCache<?, ?> cache, String counter) {
    return cache.statistics().counters().getOrDefault(counter, 0L);
  }

  public static void awaitState(TerraceCache<?, ?> cache, TerraceStatistics.State state) {
    Polling.eventually(() -> cache.statistics().state() == state);
  }
}
