package dev.terrace.spring;

import dev.terrace.TerraceCacheManager;
import dev.terrace.micrometer.TerraceCacheMetrics;
import io.micrometer.core.instrument.Tags;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.annotation.Bean;

/**
 * The meter binder. Boot's own cache metrics pass over our caches, whose class they do not know.
 */
@ConditionalOnClass(name = "io.micrometer.core.instrument.binder.MeterBinder")
final class MetricsBeans {
  @Bean
  @ConditionalOnMissingBean
  TerraceCacheMetrics terraceCacheMetrics(TerraceCacheManager manager) {
    // The tag that Boot gives the caches of a bean with this name, so that dashboards carry over.
    return new TerraceCacheMetrics(manager, Tags.of("cache.manager", "cacheManager"));
  }
}
