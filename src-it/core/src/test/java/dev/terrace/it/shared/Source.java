package dev.terrace.it.shared;

import dev.terrace.it.Caches;
import java.util.HashMap;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.integration.CacheLoader;

/** A loader that records each key it is asked for. */
final class Source implements CacheLoader<String, String> {
  final Queue<String> asked = new ConcurrentLinkedQueue<>();
  final AtomicInteger bulkCalls = new AtomicInteger();
  private final UnaryOperator<String> values;

  Source(UnaryOperator<String> values) {
    this.values = values;
  }

  MutableConfiguration<String, String> readThrough(String settings) {
    return Caches.<String, String>settings(settings)
        .setReadThrough(true)
        .setCacheLoaderFactory(() -> this);
  }

  @Override
  public String load(String key) {
    asked.add(key);
    return values.apply(key);
  }

  @Override
  public Map<String, String> loadAll(Iterable<? extends String> keys) {
    bulkCalls.incrementAndGet();
    Map<String, String> loaded = new HashMap<>();
    keys.forEach(key -> loaded.put(key, load(key)));
    return loaded;
  }
}
