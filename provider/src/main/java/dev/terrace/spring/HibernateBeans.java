package dev.terrace.spring;

import dev.terrace.TerraceCacheManager;
import java.util.Map;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.hibernate.autoconfigure.HibernatePropertiesCustomizer;
import org.springframework.context.annotation.Bean;

/** Hands the context's manager to Hibernate's region factory, for each generation of Boot. */
final class HibernateBeans {
  private static final String PREFIX = "hibernate.javax.cache.";

  private HibernateBeans() {}

  @ConditionalOnClass(
      name = "org.springframework.boot.autoconfigure.orm.jpa.HibernatePropertiesCustomizer")
  static final class Boot3 {
    @Bean
    org.springframework.boot.autoconfigure.orm.jpa.HibernatePropertiesCustomizer
        terraceHibernateCustomizer(TerraceCacheManager manager) {
      return properties -> share(manager, properties);
    }
  }

  @ConditionalOnClass(
      name = "org.springframework.boot.hibernate.autoconfigure.HibernatePropertiesCustomizer")
  static final class Boot4 {
    @Bean
    HibernatePropertiesCustomizer terraceHibernateCustomizer(TerraceCacheManager manager) {
      return properties -> share(manager, properties);
    }
  }

  /** Leaves Hibernate alone if it was given a manager, a URI or another provider. */
  private static void share(TerraceCacheManager manager, Map<String, Object> properties) {
    Object provider = properties.getOrDefault(PREFIX + "provider", TerraceChosen.PROVIDER);
    if (provider.equals(TerraceChosen.PROVIDER) && !properties.containsKey(PREFIX + "uri")) {
      properties.putIfAbsent(PREFIX + "cache_manager", manager);
    }
  }
}
