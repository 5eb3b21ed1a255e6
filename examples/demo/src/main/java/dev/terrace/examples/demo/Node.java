package dev.terrace.examples.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.terrace.TerraceCache;
import dev.terrace.TerraceCacheManager;
import dev.terrace.TerraceEntry;
import dev.terrace.TerraceStatistics;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.integration.CacheLoader;

/** An application with a read-through cache of prices, which answers each line of its input. */
public final class Node {
  static final String ANSWER = "answer: ";

  private Node() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    try (CacheManager manager = Caching.getCachingProvider().getCacheManager();
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8))) {
      TerraceCache<String, String> prices = open(manager, "prices");
      awaitHeapHits(open(manager, "warm-up"));
      System.out.println("ready");
      for (String line; (line = input.readLine()) != null; ) {
        System.out.println(ANSWER + answer(prices, line.split(" ", -1)));
      }
    }
  }

  private static TerraceCache<String, String> open(CacheManager manager, String name) {
    return manager
        .unwrap(TerraceCacheManager.class)
        .createCache(
            name,
            new MutableConfiguration<String, String>()
                .setReadThrough(true)
                .setCacheLoaderFactory(Database::new));
  }

  /** A node serves copies only once it is sure to hear of changes, a moment after it connects. */
  private static void awaitHeapHits(TerraceCache<String, String> cache)
      throws InterruptedException {
    while (!read(cache, "key").source().equals("heap")
        || cache.statistics().state() != TerraceStatistics.State.CONNECTED) {
      Thread.sleep(10);
    }
  }

  private static TerraceEntry<String, String> read(TerraceCache<String, String> cache, String key) {
    return Objects.requireNonNull(cache.getEntry(key));
  }

  private static String answer(TerraceCache<String, String> prices, String[] words) {
    switch (words[0]) {
      case "get" -> {
        TerraceEntry<String, String> entry = read(prices, words[1]);
        return "get(%s) = %s, from %s".formatted(entry.getKey(), entry.getValue(), entry.source());
      }
      case "put" -> {
        prices.put(words[1], words[2]);
        return "put(%s, %s)".formatted(words[1], words[2]);
      }
      case "statistics" -> {
        return describe(prices.statistics());
      }
      default -> throw new IllegalArgumentException("Unknown command " + words[0]);
    }
  }

  private static String describe(TerraceStatistics statistics) {
    StringBuilder line = new StringBuilder("loads " + statistics.loads());
    for (TerraceStatistics.Tier tier : statistics.tiers()) {
      line.append(
          "; %s: hits %d, misses %d, puts %d"
              .formatted(tier.name(), tier.hits(), tier.misses(), tier.puts()));
    }
    return line.toString();
  }

  /** Stands in for a slow source, in which everything costs the same. */
  private static final class Database implements CacheLoader<String, String> {
    @Override
    public String load(String product) {
      return "3.50";
    }

    @Override
    public Map<String, String> loadAll(Iterable<? extends String> products) {
      Map<String, String> prices = new HashMap<>();
      products.forEach(product -> prices.put(product, load(product)));
      return prices;
    }
  }
}
