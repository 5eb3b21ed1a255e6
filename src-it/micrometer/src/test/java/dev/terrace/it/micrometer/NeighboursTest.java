package dev.terrace.it.micrometer;

import static org.assertj.core.api.Assertions.assertThat;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.LoadingCache;
import dev.terrace.fixture.RedisServer;
import dev.terrace.micrometer.TerraceCacheMetrics;
import io.micrometer.core.instrument.Tag;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.cache.CaffeineCacheMetrics;
import io.micrometer.core.instrument.config.MeterFilter;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.actuate.metrics.cache.CacheMetricsRegistrar;
import org.springframework.boot.actuate.metrics.cache.CaffeineCacheMeterBinderProvider;
import org.springframework.cache.caffeine.CaffeineCache;

/** Our meters beside another library's {@code cache.*} meters, in one Prometheus registry. */
class NeighboursTest {
  enum Style {
    PLAIN(Tags.empty()),
    BOOT(Tags.of("cache.manager", "cacheManager")),
    CUSTOM(Tags.of("team", "search"));

    @SuppressWarnings("ImmutableEnumChecker") // Tags is immutable.
    final Tags tags;

    Style(Tags tags) {
      this.tags = tags;
    }
  }

  @AutoClose static final RedisServer redis = RedisServer.start();
  @AutoClose final Managers managers = new Managers();
  @AutoClose final PrometheusMeterRegistry registry = Scrape.registry();
  private final CacheManager manager = managers.open(redis.uri());
  private final List<String> refused = new ArrayList<>();
  private final LoadingCache<Object, Object> caffeine =
      Caffeine.newBuilder().recordStats().build(key -> key);

  @BeforeEach
  void configure() {
    registry.config().commonTags("application", "shop");
    registry.config().onMeterRegistrationFailed((id, reason) -> refused.add(id.getName()));
  }

  private void bindTheirs(Style style) {
    if (style == Style.BOOT) {
      new CacheMetricsRegistrar(registry, List.of(new CaffeineCacheMeterBinderProvider()))
          .bindCacheToRegistry(
              new CaffeineCache("theirs", caffeine), Tag.of("cache.manager", "other"));
    } else {
      CaffeineCacheMetrics.monitor(registry, caffeine, "theirs", style.tags);
    }
    assertThat(Stream.of("a", "a", "a").map(caffeine::get)).hasSize(3);
  }

  private void bindOurs(Style style) {
    new TerraceCacheMetrics(manager, style.tags).bindTo(registry);
    use("ours");
  }

  private void use(String name) {
    Cache<String, String> cache =
        manager.createCache(name, new MutableConfiguration<String, String>());
    cache.put("k", "v");
    cache.get("k");
  }

  private void assertAllAreScraped() {
    use("late");
    Scrape scrape = Scrape.of(registry);
    assertThat(refused).isEmpty();
    assertThat(scrape.value("cache_gets_total", "cache=theirs", "result=hit")).isEqualTo(2);
    assertThat(scrape.value("cache_gets_total", "cache=ours", "result=hit")).isEqualTo(1);
    for (String cache : List.of("cache=theirs", "cache=ours", "cache=late")) {
      for (String name :
          List.of(
              "cache_size",
              "cache_puts_total",
              "cache_evictions_total",
              "cache_load_duration_seconds")) {
        assertThat(scrape.find(name, cache, "application=shop"))
            .as("%s %s", name, cache)
            .hasSize(1);
      }
      assertThat(scrape.find("cache_load_total", cache)).hasSize(2);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "PLAIN,PLAIN",
    "PLAIN,BOOT",
    "PLAIN,CUSTOM",
    "BOOT,PLAIN",
    "BOOT,BOOT",
    "BOOT,CUSTOM",
    "CUSTOM,PLAIN",
    "CUSTOM,BOOT"
  })
  void joinsWhateverKeysAreInUse(Style theirs, Style ours) {
    bindTheirs(theirs);
    bindOurs(ours);
    assertAllAreScraped();
  }

  @ParameterizedTest
  @EnumSource
  void leavesRoomForALaterBinderOfTheSameStyle(Style style) {
    bindOurs(style);
    bindTheirs(style);
    assertAllAreScraped();
  }

  @Test
  void fillsBootsKeysAndKeepsItsOwnTagsOnTierMeters() {
    bindTheirs(Style.BOOT);
    bindOurs(Style.CUSTOM);

    Scrape scrape = Scrape.of(registry);
    assertThat(scrape.find("cache_puts_total", "cache=ours"))
        .containsExactly(
            "cache_puts_total{application=\"shop\",cache=\"ours\",cache_manager=\"terrace\",name=\"ours\"} 1.0");
    assertThat(scrape.value("terrace_tier_puts_total", "tier=redis", "team=search")).isEqualTo(1);
  }

  /** The documented limit, and the documented way around it. */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aLaterBinderWithOtherKeysNeedsTheFilterOnOldMicrometer(boolean filter) {
    if (filter) {
      registry.config().meterFilter(MeterFilter.ignoreTags("cache.manager", "name"));
    }
    bindOurs(Style.BOOT);
    bindTheirs(Style.PLAIN);

    if (filter || !System.getProperty("it.micrometer").startsWith("1.15.")) {
      assertAllAreScraped();
    } else {
      assertThat(refused).contains("cache.gets");
    }
  }
}
