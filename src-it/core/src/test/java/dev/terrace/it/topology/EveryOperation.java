package dev.terrace.it.topology;

import static dev.terrace.it.Caches.entries;
import static dev.terrace.it.Polling.eventually;
import static dev.terrace.it.topology.Checks.FAIL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.TerraceCacheManager;
import dev.terrace.TerraceStatistics.State;
import dev.terrace.it.Nodes;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.cache.Cache;
import javax.cache.configuration.MutableCacheEntryListenerConfiguration;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.event.CacheEntryCreatedListener;
import javax.cache.expiry.Duration;
import javax.cache.expiry.ExpiryPolicy;
import javax.cache.integration.CacheLoader;

/** Makes Terrace send every kind of command that it knows. */
final class EveryOperation {
  private EveryOperation() {}

  static void run(String uri) {
    try (Nodes nodes = new Nodes()) {
      String[] settings = {FAIL, "redis.namespace=terrace", "types.strict.consistency=strict"};
      TerraceCacheManager one = nodes.open(uri, settings);
      TerraceCacheManager other = nodes.open(uri, settings);
      List<String> heard = new CopyOnWriteArrayList<>();
      CacheEntryCreatedListener<String, String> listener =
          events -> events.forEach(event -> heard.add(event.getKey()));
      Cache<String, String> reader = other.createCache("strict", configuration());
      reader.registerCacheEntryListener(
          new MutableCacheEntryListenerConfiguration<>(() -> listener, null, true, false));
      Cache<String, String> cache = one.createCache("strict", configuration());

      cache.putAll(entries(50, "v"));
      assertThat(reader.get("k0")).isEqualTo("v");
      assertThat(cache.getAndPut("k0", "w")).isEqualTo("v");
      assertThat(reader.get("k0")).isEqualTo("w");
      assertThat(cache.putIfAbsent("k0", "x")).isFalse();
      assertThat(cache.replace("k0", "w", "x")).isTrue();
      assertThat(cache.remove("k0", "x")).isTrue();
      assertThat(cache.getAndRemove("k1")).isEqualTo("v");
      assertThat(cache.get("absent")).isEqualTo("loaded");
      cache.invoke(
          "k2",
          (entry, arguments) -> {
            entry.setValue(entry.getValue() + "!");
            return null;
          });
      assertThat(reader).hasSize(49);
      eventually(() -> heard.contains("k49"));
      cache.removeAll();
      cache.put("k", "v");
      cache.clear();

      touch(one, "shortened", Duration.ONE_MINUTE);
      touch(one, "immortal", Duration.ETERNAL);
      assertThat(one.getCache("strict").statistics().state()).isEqualTo(State.CONNECTED);
    }
  }

  private static void touch(TerraceCacheManager manager, String name, Duration onAccess) {
    ExpiryPolicy policy =
        new ExpiryPolicy() {
          @Override
          public Duration getExpiryForCreation() {
            return Duration.ONE_HOUR;
          }

          @Override
          public Duration getExpiryForAccess() {
            return onAccess;
          }

          @Override
          public Duration getExpiryForUpdate() {
            return null;
          }
        };
    try (Cache<String, String> cache =
        manager.createCache(name, configuration().setExpiryPolicyFactory(() -> policy))) {
      cache.put("k", "v");
      assertThat(cache.get("k")).isEqualTo("v");
    }
  }

  private static MutableConfiguration<String, String> configuration() {
    CacheLoader<String, String> loader =
        new CacheLoader<>() {
          @Override
          public String load(String key) {
            return "loaded";
          }

          @Override
          public Map<String, String> loadAll(Iterable<? extends String> keys) {
            return Map.of();
          }
        };
    return new MutableConfiguration<String, String>()
        .setReadThrough(true)
        .setCacheLoaderFactory(() -> loader);
  }
}
