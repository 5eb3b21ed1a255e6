package dev.terrace.spring;

import dev.terrace.TerraceCache;
import dev.terrace.TerraceCacheManager;
import dev.terrace.TerraceStatistics.State;
import java.util.Map;
import java.util.TreeMap;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.health.autoconfigure.contributor.ConditionalOnEnabledHealthIndicator;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.context.annotation.Bean;

/**
 * The health indicator, for each generation of Boot. A cache without Redis gives the status {@code
 * DEGRADED}, which Boot leaves out of the application's status unless it is told its rank.
 */
final class HealthBeans {
  private static final String BEAN = "terraceHealthIndicator";

  private HealthBeans() {}

  @ConditionalOnClass(
      name =
          "org.springframework.boot.actuate.autoconfigure.health.ConditionalOnEnabledHealthIndicator")
  static final class Boot3 {
    @Bean(BEAN)
    @ConditionalOnMissingBean(name = BEAN)
    @org.springframework.boot.actuate.autoconfigure.health.ConditionalOnEnabledHealthIndicator(
        "terrace")
    org.springframework.boot.actuate.health.HealthIndicator indicator(TerraceCacheManager manager) {
      return () -> {
        Map<String, State> states = states(manager);
        return org.springframework.boot.actuate.health.Health.status(status(states))
            .withDetail("caches", states)
            .build();
      };
    }
  }

  @ConditionalOnClass(name = "org.springframework.boot.health.contributor.HealthIndicator")
  static final class Boot4 {
    @Bean(BEAN)
    @ConditionalOnMissingBean(name = BEAN)
    @ConditionalOnEnabledHealthIndicator("terrace")
    HealthIndicator indicator(TerraceCacheManager manager) {
      return () -> {
        Map<String, State> states = states(manager);
        return Health.status(status(states)).withDetail("caches", states).build();
      };
    }
  }

  private static String status(Map<String, State> states) {
    return states.containsValue(State.DEGRADED) ? "DEGRADED" : "UP";
  }

  private static Map<String, State> states(TerraceCacheManager manager) {
    Map<String, State> states = new TreeMap<>();
    for (String name : manager.getCacheNames()) {
      TerraceCache<?, ?> cache = manager.getCache(name);
      if (cache != null) {
        states.put(name, cache.statistics().state());
      }
    }
    return states;
  }
}
