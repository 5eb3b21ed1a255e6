package dev.terrace.examples.revalidation;

import dev.terrace.TerraceConfiguration;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.function.Consumer;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.Caching;

/** Reads a page while its origin leaves it alone, edits it, and fails. */
public final class Pages {
  private static final Duration LIFETIME = Duration.ofMillis(300);

  private Pages() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    run(System.out::println);
  }

  static void run(Consumer<String> out) throws IOException, InterruptedException {
    try (Origin origin = new Origin();
        CacheManager manager = Caching.getCachingProvider().getCacheManager()) {
      Cache<URI, String> pages =
          manager.createCache(
              "pages",
              new TerraceConfiguration<URI, String>()
                  .setTtl(LIFETIME)
                  // Keeps an expired page, and so its ETag, for an hour.
                  .set("stale-if-error", "1h")
                  .setCacheLoaderFactory(HttpLoader::new)
                  .setReadThrough(true));
      out.accept(read("First read", pages, origin));
      out.accept(read("Expired", pages, origin));
      origin.edit();
      out.accept(read("Edited", pages, origin));
      origin.breakDown();
      out.accept(read("Origin down", pages, origin));
    }
  }

  /** Waits until the page has expired, and reads it. */
  private static String read(String step, Cache<URI, String> pages, Origin origin)
      throws InterruptedException {
    while (pages.containsKey(origin.page())) {
      Thread.sleep(20);
    }
    String page = pages.get(origin.page());
    return step + ": " + page + ", origin answered " + origin.takeStatuses();
  }
}
