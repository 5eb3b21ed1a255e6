package dev.terrace.spring;

import dev.terrace.TerraceCacheManager;
import dev.terrace.internal.jcache.Manager;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;

/** What {@code @EnableCaching} needs. */
@ConditionalOnBean(CacheAspectSupport.class)
final class CachingBeans {
  @Bean
  CacheThreads terraceCacheThreads(TerraceCacheManager manager) {
    return new CacheThreads(manager.getClassLoader());
  }

  @Bean
  CacheManager cacheManager(
      TerraceCacheManager manager, CacheThreads threads, ApplicationContext context) {
    return new SpringCacheManager(
        manager.unwrap(Manager.class), new ManagerFactory(context)::cacheConfiguration, threads);
  }
}
