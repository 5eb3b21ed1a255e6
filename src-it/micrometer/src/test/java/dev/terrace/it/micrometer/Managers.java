package dev.terrace.it.micrometer;

import static org.awaitility.Awaitility.await;

import dev.terrace.TerraceCache;
import dev.terrace.TerraceCacheManager;
import dev.terrace.TerraceCachingProvider;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.UUID;
import javax.cache.Cache;
import javax.cache.CacheManager;

/** Opens cache managers that share nothing but Redis, in a fresh namespace, and closes them all. */
final class Managers implements AutoCloseable {
  static final Duration LIMIT = Duration.ofMinutes(1);
  private final String namespace = UUID.randomUUID().toString();
  private final List<CacheManager> opened = new ArrayList<>();

  /** The first manager has the default URI. The others get their own, for their MBeans' sake. */
  TerraceCacheManager open(String redisUri, String... settings) {
    Properties properties = new Properties();
    if (!redisUri.isEmpty()) {
      properties.setProperty("terrace.redis.uri", redisUri);
      properties.setProperty("terrace.redis.namespace", namespace);
      // A busy machine must not pass for an outage.
      properties.setProperty("terrace.redis.timeout", "20s");
      properties.setProperty("terrace.defaults.max-staleness", "20s");
    }
    for (String setting : settings) {
      int equals = setting.indexOf('=');
      properties.setProperty(
          "terrace." + setting.substring(0, equals), setting.substring(equals + 1));
    }
    URI uri = opened.isEmpty() ? null : URI.create("urn:node:" + opened.size());
    TerraceCacheManager manager =
        new TerraceCachingProvider().getCacheManager(uri, null, properties);
    opened.add(manager);
    return manager;
  }

  /** A node keeps no copies until it is listening for changes. */
  static void awaitCopy(Cache<String, String> cache, String key) {
    await()
        .atMost(LIMIT)
        .until(() -> ((TerraceCache<String, String>) cache).getEntry(key).source().equals("heap"));
  }

  @Override
  public void close() {
    opened.forEach(CacheManager::close);
  }
}
