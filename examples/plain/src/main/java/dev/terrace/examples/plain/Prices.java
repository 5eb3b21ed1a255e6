package dev.terrace.examples.plain;

import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.configuration.MutableConfiguration;

/** Uses only {@code javax.cache}. Tiers and lifetimes come from {@code terrace.properties}. */
public final class Prices {
  private Prices() {}

  public static void main(String[] arguments) {
    try (CacheManager manager = Caching.getCachingProvider().getCacheManager()) {
      Cache<String, Integer> prices =
          manager.createCache(
              "prices",
              new MutableConfiguration<String, Integer>().setTypes(String.class, Integer.class));

      boolean added = prices.putIfAbsent("tea", 350);
      System.out.println((added ? "Added" : "Found") + " tea at " + prices.get("tea"));

      // Atomic, also when other JVMs share the cache.
      prices.invoke(
          "tea",
          (entry, unused) -> {
            if (entry.exists()) {
              entry.setValue(entry.getValue() + 10);
            }
            return null;
          });
      System.out.println("Raised tea to " + prices.get("tea"));
    }
  }
}
