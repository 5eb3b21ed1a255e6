package dev.terrace.it.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.springframework.test.util.ReflectionTestUtils.invokeMethod;

import dev.terrace.fixture.Fault;
import dev.terrace.fixture.FaultProxy;
import dev.terrace.fixture.RedisServer;
import dev.terrace.it.spring.Catalog.Book;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.cache.CacheException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.CachingConfigurer;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.SimpleCacheErrorHandler;
import org.springframework.context.ConfigurableApplicationContext;

/** Health, meters and outages. Health is read by reflection, as its classes moved in Boot 4. */
class ActuatorTest {
  private static final String FEATURES =
      Apps.CACHING
          + "|Endpoint|HealthEndpoint|HealthContributor(Registry)?|Metrics|CacheMetrics"
          + "|CompositeMeterRegistry|PrometheusMetricsExport";

  private final Apps apps = new Apps();
  private final RedisServer redis = RedisServer.start();
  private final FaultProxy proxy = FaultProxy.to(redis);

  static class Forgiving implements CachingConfigurer {
    final List<RuntimeException> errors = new CopyOnWriteArrayList<>();

    @Override
    public CacheErrorHandler errorHandler() {
      return new SimpleCacheErrorHandler() {
        @Override
        public void handleCacheGetError(RuntimeException error, Cache cache, Object key) {
          errors.add(error);
        }
      };
    }
  }

  @AfterEach
  void stop() {
    apps.close();
    proxy.close();
    redis.close();
  }

  private SpringApplicationBuilder app() {
    return apps.builder(FEATURES, Apps.Caching.class, Catalog.class)
        .properties("terrace.redis.uri=" + proxy.uri(), "spring.cache.cache-names=books");
  }

  @Test
  void anOutageShowsInHealthWithoutTakingTheApplicationDown() {
    Fault down = proxy.refuse();
    ConfigurableApplicationContext app = app().run("--terrace.redis.timeout=1s");
    awaitHealth(app, "DEGRADED", "{caches={books=DEGRADED}}");
    assertThat(status(invokeMethod(app.getBean("healthEndpoint"), "health"))).isEqualTo("UP");
    assertThat(app.getBean(Catalog.class).find("Emma")).isEqualTo(new Book("Emma"));
    down.release();
    awaitHealth(app, "UP", "{caches={books=CONNECTED}}");
  }

  @Test
  void theIndicatorCanBeTurnedOff() {
    ConfigurableApplicationContext app = app().run("--management.health.terrace.enabled=false");
    assertThat(app.containsBean("terraceHealthIndicator")).isFalse();
  }

  @Test
  void aFailureOfRedisGoesToTheErrorHandler() throws Exception {
    proxy.refuse();
    ConfigurableApplicationContext app =
        app()
            .sources(Forgiving.class)
            .run("--terrace.redis.timeout=200ms", "--terrace.defaults.on-failure=fail");
    Catalog catalog = app.getBean(Catalog.class);
    assertThat(catalog.findOnce("Emma", () -> new Book("Emma"))).isEqualTo(new Book("Emma"));
    assertThat(catalog.takeRuns()).isEqualTo(1);
    assertThat(app.getBean(Forgiving.class).errors)
        .singleElement()
        .isInstanceOf(CacheException.class);
    assertThatThrownBy(() -> catalog.delete("Emma")).isInstanceOf(CacheException.class);
  }

  @Test
  void earlyAndLateCachesAreEachScrapedOnce() {
    ConfigurableApplicationContext app = app().run();
    for (String name : List.of("books", "late")) {
      Cache cache = Apps.springCache(app, name);
      cache.get("k");
      cache.put("k", "v");
      cache.get("k");
      cache.get("k");
    }
    assertThat(app.getBean(MeterRegistry.class).find("cache.gets").meters()).hasSize(4);
    String line = "cache_gets_total{cache=\"%s\",cache_manager=\"cacheManager\",name=\"%1$s\",%s";
    assertThat(app.getBean(PrometheusMeterRegistry.class).scrape().lines())
        .filteredOn(each -> each.startsWith("cache_gets_total"))
        .containsExactlyInAnyOrder(
            String.format(line, "books", "result=\"hit\"} 2.0"),
            String.format(line, "books", "result=\"miss\"} 1.0"),
            String.format(line, "late", "result=\"hit\"} 2.0"),
            String.format(line, "late", "result=\"miss\"} 1.0"));
  }

  private static void awaitHealth(ConfigurableApplicationContext app, String status, String shown) {
    await()
        .atMost(Duration.ofMinutes(1))
        .untilAsserted(
            () -> {
              Object[] path = {new String[] {"terrace"}};
              Object health = invokeMethod(app.getBean("healthEndpoint"), "healthForPath", path);
              assertThat(status(health)).isEqualTo(status);
              Map<?, ?> details = invokeMethod(health, "getDetails");
              assertThat(details).hasToString(shown);
            });
  }

  private static String status(Object health) {
    Object status = invokeMethod(health, "getStatus");
    return status.toString();
  }
}
