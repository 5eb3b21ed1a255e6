package dev.terrace.internal.redis;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.netty.util.HashedWheelTimer;
import java.lang.reflect.Field;
import org.jspecify.annotations.Nullable;
import org.redisson.api.NodeType;
import org.redisson.client.RedisClient;
import org.redisson.config.Config;
import org.redisson.connection.ConnectionManager;
import org.redisson.connection.MasterSlaveEntry;
import org.redisson.misc.RedisURI;

/** Which server is the primary of a slot, as Redisson learns it from Sentinel or the Cluster. */
final class Topology {
  private final ConnectionManager manager;
  private final @Nullable RedisURI onlyServer;
  private volatile @Nullable RedisClient onlyClient;

  private Topology(Config config) {
    manager = ConnectionManager.create(config);
    makeTimerDaemon(manager);
    onlyServer =
        config.isSingleConfig() ? new RedisURI(config.useSingleServer().getAddress()) : null;
  }

  /** Blocks until the servers are known, or throws. One fixed server needs no asking. */
  static Topology discover(Config config) {
    Topology topology = new Topology(config);
    try {
      if (topology.onlyServer == null) {
        topology.manager.getEntrySet();
      }
      return topology;
    } catch (RuntimeException e) {
      topology.close();
      throw e;
    }
  }

  /** Redisson has no setting for its timer's thread, which would keep the JVM from exiting. */
  private static void makeTimerDaemon(ConnectionManager manager) {
    try {
      Field field = HashedWheelTimer.class.getDeclaredField("workerThread");
      field.setAccessible(true);
      Thread thread = (Thread) field.get(manager.getServiceManager().getTimer());
      thread.setDaemon(true);
      thread.setName("terrace-redis-timer");
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("The bundled Netty has changed", e);
    }
  }

  @Nullable RedisClient primaryOf(int slot) {
    if (onlyServer == null) {
      return clientOf(manager.getEntry(slot));
    }
    if (onlyClient == null) {
      onlyClient = manager.createClient(NodeType.MASTER, onlyServer, null);
    }
    return onlyClient;
  }

  /** The primary that a {@code MOVED} answer from another one names, if it is known yet. */
  @Nullable RedisClient primaryAt(String hostAndPort, RedisClient teller) {
    int colon = hostAndPort.lastIndexOf(':');
    String host =
        colon > 0 ? hostAndPort.substring(0, colon) : teller.getConfig().getAddress().getHost();
    RedisURI uri =
        manager
            .getServiceManager()
            .toURI(
                teller.getConfig().getAddress().getScheme(),
                host,
                hostAndPort.substring(colon + 1));
    return onlyServer == null ? clientOf(manager.getEntry(uri)) : null;
  }

  private static @Nullable RedisClient clientOf(@Nullable MasterSlaveEntry entry) {
    return entry == null || !entry.isInit() ? null : entry.getClient();
  }

  /** Makes the next attempt look the host name up again, since it may have moved. */
  void failed(RedisClient client) {
    if (client.equals(onlyClient)) {
      onlyClient = null;
      var unused = client.shutdownAsync();
    }
  }

  /** Blocks, so it is not for the I/O thread. */
  void close() {
    manager.shutdown(0, 1, SECONDS);
  }
}
