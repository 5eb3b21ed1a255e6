package dev.terrace.internal.redis;

import dev.terrace.internal.config.ManagerSettings;
import dev.terrace.internal.config.RedisAddress;
import io.netty.channel.EventLoopGroup;
import java.net.MalformedURLException;
import java.nio.file.Path;
import java.util.concurrent.ExecutorService;
import javax.cache.CacheException;
import org.redisson.client.codec.ByteArrayCodec;
import org.redisson.config.BaseConfig;
import org.redisson.config.BaseMasterSlaveServersConfig;
import org.redisson.config.ClusterServersConfig;
import org.redisson.config.Config;
import org.redisson.config.ConfigSupport;
import org.redisson.config.Protocol;
import org.redisson.config.ReadMode;
import org.redisson.config.SentinelServersConfig;
import org.redisson.config.SingleServerConfig;
import org.redisson.config.SubscriptionMode;
import org.redisson.config.TransportMode;

/** Turns the settings into a Redisson configuration, without the defaults that are wrong here. */
final class RedissonConfigs {
  private static final int SCAN_MILLIS = 500;

  private RedissonConfigs() {}

  static Config from(ManagerSettings settings, EventLoopGroup loop, ExecutorService executor) {
    String yaml = settings.redisConfig();
    Config config = yaml == null ? new Config() : parse(yaml);
    RedisAddress address = settings.redisUri();
    Path trustStore = settings.redisTrustStore();
    BaseConfig<?> servers;
    try {
      if (address != null) {
        apply(address, config);
      }
      if (trustStore != null) {
        config.setSslTruststore(trustStore.toUri().toURL());
        config.setSslTruststorePassword(settings.redisTrustStorePassword());
      }
      servers = ConfigSupport.getConfig(config);
    } catch (MalformedURLException | IllegalArgumentException | IllegalStateException e) {
      throw new CacheException(
          "terrace.redis.uri and terrace.redis.config do not add up to one Redis: "
              + e.getMessage());
    }
    if (servers == null) {
      throw new CacheException("terrace.redis.config names no server, and there is no redis.uri");
    }
    config.setCodec(ByteArrayCodec.INSTANCE).setReferenceEnabled(false);
    config.setTransportMode(TransportMode.NIO).setEventLoopGroup(loop).setExecutor(executor);
    config.setProtocol(Protocol.RESP2).setLazyInitialization(true);

    // A first connection also loads classes and may shake hands, so it gets longer than a call.
    int millis =
        (int) Math.min(Integer.MAX_VALUE, Math.max(2000, settings.redisTimeout().toMillis()));
    servers.setTimeout(millis).setConnectTimeout(millis);
    servers.setRetryAttempts(0);
    servers.setPingConnectionInterval(servers instanceof SingleServerConfig ? 0 : millis);
    if (servers instanceof BaseMasterSlaveServersConfig<?> several) {
      several.setReadMode(ReadMode.MASTER);
      several.setSubscriptionMode(SubscriptionMode.MASTER);
      several.setMasterConnectionMinimumIdleSize(0);
      several.setSlaveConnectionMinimumIdleSize(0);
      several.setSubscriptionConnectionMinimumIdleSize(0);
    }
    return config;
  }

  private static Config parse(String yaml) {
    try {
      return Config.fromYAML(relocateTags(yaml));
    } catch (RuntimeException e) {
      // The parser quotes the offending lines, and they may hold a password.
      String problem =
          String.valueOf(e.getMessage()).replaceAll("(?m)^(    .*|.*for JavaBean.*)\\R?", "");
      throw new CacheException(
          "terrace.redis.config is not a Redisson YAML file: " + problem.strip());
    }
  }

  /** Class tags name Redisson's own package, which the bundled copy has left. */
  private static String relocateTags(String yaml) {
    // In pieces, or relocation would rewrite the literal too.
    String original = String.join(".", "org", "redisson");
    String bundled = Config.class.getPackageName().replaceFirst("\\.config$", "");
    return yaml.replace("!<" + original, "!<" + bundled).replace("!!" + original, "!!" + bundled);
  }

  private static void apply(RedisAddress address, Config config) {
    String[] uris =
        address.endpoints().stream()
            .map(
                endpoint -> {
                  String host = endpoint.host();
                  return (address.tls() ? "rediss://" : "redis://")
                      + (host.contains(":") && !host.startsWith("[") ? "[" + host + "]" : host)
                      + ":"
                      + endpoint.port();
                })
            .toArray(String[]::new);
    if (address.password() != null) {
      config.setUsername(address.username()).setPassword(address.password());
    }
    switch (address.mode()) {
      case SINGLE -> config.useSingleServer().setAddress(uris[0]).setDatabase(address.database());
      case CLUSTER ->
          config
              .useClusterServers()
              .addNodeAddress(uris)
              .setScanInterval(SCAN_MILLIS)
              .setCheckSlotsCoverage(false);
      case SENTINEL ->
          config
              .useSentinelServers()
              .addSentinelAddress(uris)
              .setMasterName(address.masterName())
              .setDatabase(address.database())
              .setSentinelUsername(address.sentinelUsername())
              .setSentinelPassword(address.sentinelPassword())
              .setScanInterval(SCAN_MILLIS)
              .setCheckSentinelsList(false);
    }
  }

  static int database(Config config) {
    BaseConfig<?> servers = ConfigSupport.getConfig(config);
    if (servers instanceof SingleServerConfig single) {
      return single.getDatabase();
    }
    if (servers instanceof ClusterServersConfig cluster) {
      return cluster.getDatabase();
    }
    return servers instanceof SentinelServersConfig sentinel ? sentinel.getDatabase() : 0;
  }
}
