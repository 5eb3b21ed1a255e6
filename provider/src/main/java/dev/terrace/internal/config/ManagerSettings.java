package dev.terrace.internal.config;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/** The checked settings of a cache manager. {@link SettingsTable} says what each means. */
public final class ManagerSettings {
  private final Values values;
  private final @Nullable String redisConfig;
  private final @Nullable Path trustStore;

  ManagerSettings(Values values, ClassLoader loader) {
    this.values = values;
    if (redisUri() != null && values.find(SettingsTable.REDIS_CONFIG) != null) {
      throw new CacheException(
          "%s and %s both say where Redis is. Remove one, or set it to none."
              .formatted(
                  values.cite(SettingsTable.REDIS_URI), values.cite(SettingsTable.REDIS_CONFIG)));
    }
    this.redisConfig = readRedisConfig(values, loader);
    this.trustStore = findTrustStore(values);
  }

  /** Null if there is no Redis, or if {@link #redisConfig} describes it. */
  public @Nullable RedisAddress redisUri() {
    return values.find(SettingsTable.REDIS_URI);
  }

  /** The text of the Redisson YAML file, which may hold passwords. */
  public @Nullable String redisConfig() {
    return redisConfig;
  }

  public boolean hasRedis() {
    return redisUri() != null || redisConfig != null;
  }

  public String namespace() {
    return values.get(SettingsTable.REDIS_NAMESPACE);
  }

  public Duration redisTimeout() {
    return values.get(SettingsTable.REDIS_TIMEOUT);
  }

  public @Nullable Path redisTrustStore() {
    return trustStore;
  }

  public @Nullable String redisTrustStorePassword() {
    return values.find(SettingsTable.REDIS_TLS_TRUST_STORE_PASSWORD);
  }

  public @Nullable Path diskDirectory() {
    String directory = values.find(SettingsTable.DISK_DIRECTORY);
    return directory == null ? null : Path.of(directory);
  }

  public boolean autoCreate() {
    return values.get(SettingsTable.AUTO_CREATE);
  }

  /** Zero if the log line is off. */
  public Duration statsLogInterval() {
    return values.get(SettingsTable.STATS_LOG_INTERVAL);
  }

  @Override
  public String toString() {
    return "ManagerSettings[" + values + "]";
  }

  private static @Nullable String readRedisConfig(Values values, ClassLoader loader) {
    String location = values.find(SettingsTable.REDIS_CONFIG);
    try {
      return location == null ? null : TextFiles.read(location, loader);
    } catch (IOException e) {
      throw new CacheException(
          "Cannot read %s: %s.".formatted(values.cite(SettingsTable.REDIS_CONFIG), e.getMessage()));
    }
  }

  private static @Nullable Path findTrustStore(Values values) {
    String location = values.find(SettingsTable.REDIS_TLS_TRUST_STORE);
    if (location == null) {
      return null;
    }
    try {
      return TextFiles.readableFile(location);
    } catch (IOException e) {
      throw new CacheException(
          "Cannot read %s: %s."
              .formatted(values.cite(SettingsTable.REDIS_TLS_TRUST_STORE), e.getMessage()));
    }
  }
}
