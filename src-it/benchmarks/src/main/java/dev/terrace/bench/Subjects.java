package dev.terrace.bench;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.jcache.configuration.CaffeineConfiguration;
import com.github.benmanes.caffeine.jcache.spi.CaffeineCachingProvider;
import dev.terrace.fixture.RedisServer;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import javax.cache.configuration.Configuration;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.spi.CachingProvider;
import org.ehcache.jsr107.EhcacheCachingProvider;
import org.jspecify.annotations.Nullable;
import org.redisson.Redisson;
import org.redisson.api.RLocalCachedMap;
import org.redisson.api.RedissonClient;
import org.redisson.api.options.LocalCachedMapOptions;
import org.redisson.config.Config;
import org.redisson.jcache.JCachingProvider;
import org.redisson.jcache.configuration.RedissonConfiguration;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.params.SetParams;

/** Opens each side as its users would, with the same expiry and, where it has one, heap limit. */
final class Subjects {
  private static final Duration EXPIRY = Duration.ofMinutes(10);
  private static final int HEAP_ENTRIES = 10_000;

  private Subjects() {}

  /** Opens a side with its heap in use. */
  static <V> Subject<V> near(Side side, RedisServer redis, Class<V> type, boolean statistics) {
    return switch (side) {
      case REDISSON_LOCAL -> localCachedMap(redis);
      case CAFFEINE -> bareCaffeine();
      default -> nearJCache(side, redis.uri(), type, statistics);
    };
  }

  static <V> JCacheSubject<V> nearJCache(
      Side side, @Nullable String redisUri, Class<V> type, boolean statistics) {
    MutableConfiguration<String, V> configuration = JCacheSubject.configuration(type, statistics);
    return switch (side) {
      case TERRACE -> TerraceNode.open(redisUri, configuration);
      case CAFFEINE_JCACHE -> caffeineJCache(configuration, HEAP_ENTRIES);
      // The standard configuration leaves Ehcache unbounded, which spares it eviction work.
      case EHCACHE -> create(new EhcacheCachingProvider(), configuration, () -> {});
      default -> throw new IllegalArgumentException(side + " is not a JCache with a heap");
    };
  }

  /** Opens a side whose every call goes to Redis. */
  static Subject<byte[]> remote(Side side, RedisServer redis) {
    return switch (side) {
      case TERRACE -> TerraceNode.open(redis.uri(), byte[].class, TerraceNode.NO_HEAP);
      case REDISSON_JCACHE -> redissonJCache(redis.uri());
      case JEDIS -> jedis(redis);
      default -> throw new IllegalArgumentException(side + " does not work on Redis alone");
    };
  }

  static <V> JCacheSubject<V> caffeineJCache(
      MutableConfiguration<String, V> configuration, long maxEntries) {
    CaffeineConfiguration<String, V> bounded = new CaffeineConfiguration<>(configuration);
    bounded.setMaximumSize(OptionalLong.of(maxEntries));
    return create(new CaffeineCachingProvider(), bounded, () -> {});
  }

  static JCacheSubject<byte[]> redissonJCache(String redisUri) {
    RedissonClient client = redisson(redisUri);
    return create(
        new JCachingProvider(),
        RedissonConfiguration.fromInstance(
            client, JCacheSubject.configuration(byte[].class, false)),
        () -> shutDown(client));
  }

  private static <V> JCacheSubject<V> create(
      CachingProvider provider, Configuration<String, V> configuration, Runnable afterClose) {
    return new JCacheSubject<>(
        provider.getCacheManager().createCache(JCacheSubject.NAME, configuration), afterClose);
  }

  private static RedissonClient redisson(String redisUri) {
    Config config = new Config();
    config.useSingleServer().setAddress(redisUri);
    return Redisson.create(config);
  }

  private static void shutDown(RedissonClient client) {
    client.shutdown(0, 5, TimeUnit.SECONDS);
  }

  private static <V> Subject<V> localCachedMap(RedisServer redis) {
    RedissonClient client = redisson(redis.uri());
    RLocalCachedMap<String, V> map =
        client.getLocalCachedMap(
            LocalCachedMapOptions.<String, V>name(JCacheSubject.NAME)
                .cacheSize(HEAP_ENTRIES)
                .evictionPolicy(LocalCachedMapOptions.EvictionPolicy.LRU)
                .timeToLive(EXPIRY));
    return new Subject<>() {
      @Override
      public @Nullable V get(String key) {
        return map.get(key);
      }

      @Override
      public void put(String key, V value) {
        map.fastPut(key, value);
      }

      @Override
      public void putAll(Map<String, V> entries) {
        map.putAll(entries);
      }

      @Override
      public long heapMisses() {
        return redis.calls("hget");
      }

      @Override
      public void close() {
        shutDown(client);
      }
    };
  }

  private static <V> Subject<V> bareCaffeine() {
    com.github.benmanes.caffeine.cache.Cache<String, V> cache =
        Caffeine.newBuilder().maximumSize(HEAP_ENTRIES).expireAfterWrite(EXPIRY).build();
    return new Subject<>() {
      @Override
      public @Nullable V get(String key) {
        return cache.getIfPresent(key);
      }

      @Override
      public void put(String key, V value) {
        cache.put(key, value);
      }

      @Override
      public void close() {}
    };
  }

  /** Gives each calling thread a connection of its own. */
  private static Subject<byte[]> jedis(RedisServer redis) {
    Map<Thread, Jedis> connections = new ConcurrentHashMap<>();
    SetParams expiry = SetParams.setParams().px(EXPIRY.toMillis());
    return new Subject<>() {
      @Override
      public byte @Nullable [] get(String key) {
        return connection().get(key.getBytes(StandardCharsets.UTF_8));
      }

      @Override
      public void put(String key, byte[] value) {
        connection().set(key.getBytes(StandardCharsets.UTF_8), value, expiry);
      }

      @Override
      public void close() {
        connections.values().forEach(Jedis::close);
      }

      private Jedis connection() {
        return connections.computeIfAbsent(Thread.currentThread(), thread -> redis.client());
      }
    };
  }
}
