package dev.terrace.it.install;

import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.configuration.MutableConfiguration;

/** A node that writes once, so that it finds out whether Redis is there. */
final class Greeter {
  private Greeter() {}

  public static void main(String[] arguments) {
    try (CacheManager manager = Caching.getCachingProvider().getCacheManager()) {
      manager.createCache("greetings", new MutableConfiguration<>()).put("en", "Hello");
    }
  }
}
