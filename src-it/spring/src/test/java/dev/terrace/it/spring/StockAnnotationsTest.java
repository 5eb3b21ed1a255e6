package dev.terrace.it.spring;

import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.TerraceCachingProvider;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Properties;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cache.CacheManager;
import org.springframework.cache.jcache.JCacheCacheManager;

/** Boot's own JCache support, with Terrace's auto-configuration excluded. */
class StockAnnotationsTest extends AnnotationsContract {
  @TempDir static Path directory;

  @Override
  SpringApplicationBuilder node(Map<String, Object> settings) throws IOException {
    Properties properties = new Properties();
    properties.putAll(settings);
    properties.put("terrace.redis.timeout", "20s");
    // A file for each node, since the shared provider keeps one manager for each URI.
    Path file = Files.createTempFile(directory, "node", ".properties");
    try (Writer writer = Files.newBufferedWriter(file)) {
      properties.store(writer, null);
    }
    return apps.builder("Cache|Aop", Catalog.class, Apps.Caching.class)
        .properties(
            "spring.cache.jcache.provider=" + TerraceCachingProvider.class.getName(),
            "spring.cache.jcache.config=" + file.toUri(),
            "spring.cache.cache-names=books,standard,json,fory");
  }

  @Test
  void theAdapterIsSpringsAndTheNodesAreTwo() {
    assertThat(appA.getBean(CacheManager.class)).isExactlyInstanceOf(JCacheCacheManager.class);
    assertThat(Apps.terraceCache(appA, "books")).isNotSameAs(Apps.terraceCache(appB, "books"));
  }
}
