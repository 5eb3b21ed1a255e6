package dev.terrace.it.cli;

import dev.terrace.TerraceCache;
import dev.terrace.TerraceCacheManager;
import dev.terrace.TerraceCachingProvider;
import dev.terrace.TerraceConfiguration;
import dev.terrace.fixture.RedisServer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.stream.Stream;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;

/** Running nodes that share a Redis, and the command line pointed at them. */
final class Deployment implements AutoCloseable {
  private final String uri;
  private final List<TerraceCachingProvider> providers = new ArrayList<>();

  Deployment(String uri) {
    this.uri = uri;
  }

  static ConditionFactory eventually() {
    return Awaitility.await().atMost(Duration.ofMinutes(2)).pollInterval(Duration.ofMillis(25));
  }

  /** Takes settings as {@code key=value}, without the prefix. */
  TerraceCacheManager node(String... settings) {
    Properties properties = new Properties();
    properties.setProperty("terrace.redis.uri", uri);
    properties.setProperty("terrace.redis.timeout", "20s");
    // Copies then go only because a change was heard, however busy the machine.
    properties.setProperty("terrace.defaults.max-staleness", "10m");
    properties.setProperty("terrace.defaults.heap.ttl", "10m");
    for (String setting : settings) {
      String[] pair = setting.split("=", 2);
      properties.setProperty("terrace." + pair[0], pair[1]);
    }
    TerraceCachingProvider provider = new TerraceCachingProvider();
    providers.add(provider);
    return provider.getCacheManager(null, null, properties);
  }

  static TerraceCache<Object, Object> cache(TerraceCacheManager node, String name) {
    return node.createCache(name, new TerraceConfiguration<>());
  }

  Run terrace(String... arguments) {
    return answering("", arguments);
  }

  Run answering(String input, String... arguments) {
    String[] patient =
        Stream.concat(Stream.of(arguments), Stream.of("--timeout=30s")).toArray(String[]::new);
    return Run.terrace(Map.of("TERRACE_REDIS_URI", uri), input, patient);
  }

  static Set<String> reports(RedisServer redis) {
    return redis.call(client -> client.keys("terrace:*#node-*"));
  }

  static void awaitReports(RedisServer redis, int count) {
    eventually().until(() -> reports(redis).size() == count);
  }

  @Override
  public void close() {
    providers.forEach(TerraceCachingProvider::close);
  }
}
