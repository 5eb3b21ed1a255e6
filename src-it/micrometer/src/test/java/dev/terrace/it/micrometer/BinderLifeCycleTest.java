package dev.terrace.it.micrometer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import dev.terrace.fixture.ChildJvm;
import dev.terrace.micrometer.TerraceCacheMetrics;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.cache.JCacheMetrics;
import io.micrometer.core.instrument.config.MeterFilter;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.util.List;
import java.util.Map;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class BinderLifeCycleTest {
  @AutoClose final Managers managers = new Managers();
  @AutoClose final PrometheusMeterRegistry registry = Scrape.registry();
  private final CacheManager manager = managers.open("");
  private final TerraceCacheMetrics binder = new TerraceCacheMetrics(manager);

  private Cache<String, String> create(String name) {
    return manager.createCache(name, new MutableConfiguration<String, String>());
  }

  @Test
  void followsCachesAsTheyComeAndGo() {
    create("early").put("k", "v");
    binder.bindTo(registry);
    Cache<String, String> late = create("late");
    late.putAll(Map.of("1", "v", "2", "v"));
    assertThat(Scrape.of(registry).value("cache_puts_total", "cache=early")).isEqualTo(1);
    assertThat(Scrape.of(registry).value("cache_puts_total", "cache=late")).isEqualTo(2);

    late.close();
    assertThat(registry.scrape()).contains("early").doesNotContain("\"late\"");

    create("late").put("k", "v");
    assertThat(Scrape.of(registry).value("cache_puts_total", "cache=late")).isEqualTo(1);

    manager.close();
    assertThat(registry.getMeters()).isEmpty();
  }

  @Test
  void closingTheBinderEmptiesEveryRegistryAndLeavesTheCaches() {
    PrometheusMeterRegistry second = Scrape.registry();
    Cache<String, String> cache = create("users");
    List.of(registry, registry, second).forEach(binder::bindTo);
    cache.put("k", "v");
    assertThat(Scrape.of(second).value("cache_size")).isEqualTo(1);

    binder.close();
    create("later");

    assertThat(registry.getMeters()).isEmpty();
    assertThat(second.getMeters()).isEmpty();
    assertThat(cache.get("k")).isEqualTo("v");
    assertThatIllegalStateException().isThrownBy(() -> binder.bindTo(registry));
  }

  @Test
  void leavesMetersThatAnotherBinderRegistered() {
    Cache<String, String> cache = create("users");
    manager.enableStatistics("users", true);
    JCacheMetrics.monitor(registry, cache);
    List<Meter> theirs = registry.getMeters();

    binder.bindTo(registry);
    binder.close();

    assertThat(registry.getMeters()).isNotEmpty().containsExactlyInAnyOrderElementsOf(theirs);
  }

  @Test
  void aRegistryThatThrowsDoesNotFailCreateCache() {
    registry.throwExceptionOnRegistrationFailure();
    registry.gauge("cache.gets", Tags.of("cache", "not a counter"), 1);
    binder.bindTo(registry);

    Cache<String, String> cache = create("users");
    cache.put("k", "v");
    assertThat(Scrape.of(registry).value("terrace_tier_puts_total")).isEqualTo(1);

    cache.close();
    assertThat(registry.getMeters()).hasSize(1);
  }

  @Test
  void aFilterCanDenyEitherFamily() {
    PrometheusMeterRegistry second = Scrape.registry();
    registry.config().meterFilter(MeterFilter.denyNameStartsWith("terrace."));
    second.config().meterFilter(MeterFilter.denyNameStartsWith("cache."));
    List.of(registry, second).forEach(binder::bindTo);
    List.of("a", "b").forEach(this::create);

    assertThat(Scrape.of(registry).samples())
        .hasSize(16)
        .allMatch(line -> line.startsWith("cache_"));
    assertThat(Scrape.of(second).samples())
        .isNotEmpty()
        .allMatch(line -> line.startsWith("terrace_"));
  }

  @Test
  void aCacheNameStaysText() {
    binder.bindTo(registry);
    create("a\"} 9\n\\é:*").put("k", "v");

    assertThat(Scrape.of(registry).find("cache_puts_total"))
        .containsExactly("cache_puts_total{cache=\"a\\\"} 9\\n\\\\é:*\"} 1.0");
  }

  @Test
  void refusesATagKeyThatItUsesItself() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> new TerraceCacheMetrics(manager, Tags.of("tier", "backend")))
        .withMessageContaining("'tier'");
  }

  @Test
  void plainUseLoadsNoMicrometerClass() {
    try (ChildJvm jvm = ChildJvm.of(PlainUse.class).flags("-verbose:class").start()) {
      jvm.expect("read v");
      assertThat(jvm.awaitExit()).isZero();
      assertThat(jvm.output()).contains("dev.terrace.TerraceCachingProvider source:");
      assertThat(jvm.output().lines())
          .noneMatch(line -> line.matches(".* (io|dev.terrace)\\.micrometer\\..*"));
    }
  }

  public static final class PlainUse {
    private PlainUse() {}

    public static void main(String[] args) {
      try (CacheManager manager = Caching.getCachingProvider().getCacheManager()) {
        Cache<String, String> cache =
            manager.createCache(
                "plain", new MutableConfiguration<String, String>().setStatisticsEnabled(true));
        cache.put("k", "v");
        System.out.println("read " + cache.get("k"));
      }
    }
  }
}
