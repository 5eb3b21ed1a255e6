package dev.terrace.it.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.management.ManagementFactory;
import java.util.Map;
import javax.management.ObjectName;
import org.junit.jupiter.api.Test;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cache.CacheManager;

class AutoConfiguredAnnotationsTest extends AnnotationsContract {
  @Override
  SpringApplicationBuilder node(Map<String, Object> settings) {
    return apps.caching(Catalog.class).properties(settings);
  }

  @Test
  void aCacheIsCreatedOnDemandWithStatistics() throws Exception {
    CacheManager manager = appA.getBean(CacheManager.class);
    assertThat(manager.getCacheNames()).doesNotContain("late");
    manager.getCache("late").get("k");
    assertThat(manager.getCacheNames()).contains("late");
    ObjectName bean =
        new ObjectName("javax.cache:type=CacheStatistics,CacheManager=terrace,Cache=late");
    assertThat(ManagementFactory.getPlatformMBeanServer().getAttribute(bean, "CacheMisses"))
        .isEqualTo(1L);
  }

  @Test
  void aDestroyedCacheIsCreatedAgain() {
    Apps.springCache(appA, "doomed").put("k", "old");
    appA.getBean(javax.cache.CacheManager.class).destroyCache("doomed");
    assertThat(Apps.springCache(appA, "doomed").get("k", () -> "new")).isEqualTo("new");
  }
}
