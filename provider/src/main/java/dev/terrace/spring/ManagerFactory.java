package dev.terrace.spring;

import dev.terrace.TerraceCacheManager;
import dev.terrace.TerraceCachingProvider;
import dev.terrace.internal.jcache.Manager;
import java.io.IOException;
import java.lang.reflect.Method;
import java.net.URI;
import java.util.List;
import java.util.Objects;
import java.util.Properties;
import javax.cache.CacheException;
import javax.cache.CacheManager;
import javax.cache.configuration.Configuration;
import javax.cache.configuration.MutableConfiguration;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.ApplicationContext;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** Opens a context's JCache manager, honouring what Boot's own JCache support honours. */
final class ManagerFactory {
  private static final List<String> CUSTOMIZERS =
      List.of(
          "org.springframework.boot.autoconfigure.cache.JCacheManagerCustomizer",
          "org.springframework.boot.cache.autoconfigure.JCacheManagerCustomizer");

  private final ApplicationContext context;

  ManagerFactory(ApplicationContext context) {
    this.context = context;
  }

  TerraceCacheManager open() {
    Properties settings =
        EnvironmentSettings.of((ConfigurableEnvironment) context.getEnvironment());
    // A provider of its own, so that closing one context leaves another's manager open.
    TerraceCacheManager manager =
        new TerraceCachingProvider()
            .getCacheManager(settingsFile(), context.getClassLoader(), settings);
    try {
      CUSTOMIZERS.forEach(type -> customize(manager, type));
      for (String name : declaredNames()) {
        manager.unwrap(Manager.class).getOrCreate(name, this::cacheConfiguration);
      }
      return manager;
    } catch (RuntimeException | Error e) {
      manager.close();
      throw e;
    }
  }

  /** What a cache that Spring creates starts from. The {@code terrace.*} settings apply on top. */
  Configuration<?, ?> cacheConfiguration() {
    Configuration<?, ?> given = context.getBeanProvider(Configuration.class).getIfUnique();
    return Objects.requireNonNullElseGet(
        given, () -> new MutableConfiguration<>().setStatisticsEnabled(true));
  }

  private @Nullable URI settingsFile() {
    String location = context.getEnvironment().getProperty("spring.cache.jcache.config", "");
    try {
      return location.isBlank() ? null : context.getResource(location.strip()).getURI();
    } catch (IOException e) {
      throw new CacheException("Cannot read spring.cache.jcache.config: " + e.getMessage(), e);
    }
  }

  private List<String> declaredNames() {
    return Binder.get(context.getEnvironment())
        .bind("spring.cache.cache-names", Bindable.listOf(String.class))
        .orElseGet(List::of);
  }

  private void customize(CacheManager manager, String typeName) {
    if (ClassUtils.isPresent(typeName, context.getClassLoader())) {
      Class<?> type = ClassUtils.resolveClassName(typeName, context.getClassLoader());
      Method customize = ClassUtils.getMethod(type, "customize", CacheManager.class);
      context
          .getBeanProvider(type)
          .orderedStream()
          .forEach(bean -> ReflectionUtils.invokeMethod(customize, bean, manager));
    }
  }
}
