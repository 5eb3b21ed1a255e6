package dev.terrace.it.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.terrace.fixture.RedisServer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.expiry.CreatedExpiryPolicy;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.cache.Cache;
import org.springframework.context.ConfigurableApplicationContext;

/** A null that Spring caches lives for {@code negative-ttl}, and a value for its own lifetime. */
class CachedNullTest {
  private static final List<String> CACHES =
      List.of("books", "idle", "stale", "async", "json", "heap", "disk", "created");

  @TempDir Path directory;

  @Test
  void onlyNullsEndEarly() {
    try (RedisServer redis = RedisServer.start();
        Apps apps = new Apps()) {
      ConfigurableApplicationContext app =
          apps.caching(Catalog.class)
              .properties(
                  "terrace.redis.uri=" + redis.uri(),
                  "terrace.defaults.negative-ttl=1s",
                  "terrace.defaults.disk.enabled=false",
                  "terrace.disk.directory=" + directory,
                  "terrace.types.books.ttl=1h",
                  "terrace.types.idle.tti=1h",
                  "terrace.types.stale.stale-if-error=1h",
                  "terrace.types.async.write-mode=async",
                  "terrace.types.json.codec=json",
                  "terrace.types.heap.redis.enabled=false",
                  "terrace.types.disk.redis.enabled=false",
                  "terrace.types.disk.disk.enabled=true",
                  "terrace.types.patient.negative-ttl=1h")
              .run();
      app.getBean(javax.cache.CacheManager.class)
          .createCache(
              "created",
              new MutableConfiguration<>()
                  .setExpiryPolicyFactory(
                      CreatedExpiryPolicy.factoryOf(javax.cache.expiry.Duration.ONE_HOUR)));
      Cache patient = Apps.springCache(app, "patient");
      patient.put("put", null);
      Catalog catalog = app.getBean(Catalog.class);
      catalog.find("missing");
      for (String name : CACHES) {
        Cache cache = Apps.springCache(app, name);
        cache.put("found later", null);
        cache.put("found later", "value");
        cache.put("lost later", "value");
        cache.put("lost later", null);
        cache.putIfAbsent("if absent", null);
        cache.get("sync", () -> null);
        cache.put("put", null);
      }

      for (String name : CACHES) {
        Cache cache = Apps.springCache(app, name);
        for (String key : List.of("lost later", "if absent", "sync", "put")) {
          // The reads must not keep it alive either.
          await(name + ", " + key)
              .pollDelay(Duration.ZERO)
              .atMost(Duration.ofSeconds(30))
              .until(() -> cache.get(key) == null);
        }
        // Under that policy no update moves a deadline, so a value inherits the null's.
        if (!name.equals("created")) {
          assertThat(cache.get("found later", String.class)).as(name).isEqualTo("value");
        }
      }
      assertThat(patient.get("put")).isNotNull();
      catalog.find("missing");
      assertThat(catalog.takeRuns()).isEqualTo(2);
    }
  }
}
