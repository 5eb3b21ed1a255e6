package dev.terrace.it;

import dev.terrace.TerraceCache;
import dev.terrace.TerraceCacheManager;
import dev.terrace.TerraceCachingProvider;
import dev.terrace.internal.jcache.Managers;
import dev.terrace.internal.store.Clock;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.cache.CacheManager;
import javax.cache.configuration.MutableConfiguration;

/** Opens cache managers that share nothing but Redis, in a fresh namespace, and closes them all. */
public final class Nodes implements AutoCloseable {
  private final String namespace = "test-" + UUID.randomUUID().toString().substring(0, 8);
  private final List<CacheManager> opened = new CopyOnWriteArrayList<>();

  public String namespace() {
    return namespace;
  }

  /**
   * Opens a node.
   *
   * @param redisUri empty for a node without Redis
   * @param settings each as {@code key=value}, without the {@code terrace.} prefix
   */
  public TerraceCacheManager open(String redisUri, String... settings) {
    return open(Clock.system(), redisUri, settings);
  }

  public TerraceCacheManager open(Clock clock, String redisUri, String... settings) {
    Properties properties = new Properties();
    if (!redisUri.isEmpty()) {
      properties.setProperty("terrace.redis.uri", redisUri);
      properties.setProperty("terrace.redis.namespace", namespace);
      // A busy machine must not pass for an outage. Tests of outages set their own.
      properties.setProperty("terrace.redis.timeout", "10s");
    }
    for (String setting : settings) {
      int equals = setting.indexOf('=');
      properties.setProperty(
          "terrace." + setting.substring(0, equals), setting.substring(equals + 1));
    }
    TerraceCachingProvider provider = new TerraceCachingProvider();
    TerraceCacheManager manager =
        new Managers(provider, clock)
            .open(provider.getDefaultURI(), Nodes.class.getClassLoader(), properties, Map.of());
    opened.add(manager);
    return manager;
  }

  /** Opens a node and creates one cache, named {@code cache}, with a bare configuration. */
  public <K, V> TerraceCache<K, V> cache(String redisUri, String... settings) {
    return open(redisUri, settings).createCache("cache", new MutableConfiguration<K, V>());
  }

  @Override
  public void close() {
    opened.forEach(CacheManager::close);
  }
}
