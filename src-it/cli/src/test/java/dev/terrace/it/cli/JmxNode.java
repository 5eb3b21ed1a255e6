package dev.terrace.it.cli;

import dev.terrace.TerraceCachingProvider;
import dev.terrace.TerraceConfiguration;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.management.ManagementFactory;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.rmi.server.RMIServerSocketFactory;
import java.util.Map;
import javax.cache.Cache;
import javax.management.remote.JMXConnectorServer;
import javax.management.remote.JMXConnectorServerFactory;
import javax.management.remote.JMXServiceURL;
import javax.management.remote.rmi.RMIConnectorServer;

/** A node in a JVM of its own, with JMX on loopback. It lives until its input ends. */
public final class JmxNode {
  private JmxNode() {}

  public static void main(String[] arguments) throws IOException {
    System.setProperty("java.rmi.server.hostname", "127.0.0.1");
    TerraceConfiguration<String, String> configuration = new TerraceConfiguration<>();
    configuration.setManagementEnabled(true);
    Cache<String, String> cache =
        new TerraceCachingProvider().getCacheManager().createCache("users", configuration);
    cache.put("ann", "Ann");
    cache.get("ann");
    cache.get("bob");
    RMIServerSocketFactory loopback =
        port -> new ServerSocket(port, 0, InetAddress.getLoopbackAddress());
    JMXConnectorServer server =
        JMXConnectorServerFactory.newJMXConnectorServer(
            new JMXServiceURL("rmi", "127.0.0.1", 0),
            Map.of(RMIConnectorServer.RMI_SERVER_SOCKET_FACTORY_ATTRIBUTE, loopback),
            ManagementFactory.getPlatformMBeanServer());
    server.start();
    System.out.println(server.getAddress());
    System.in.transferTo(OutputStream.nullOutputStream());
    server.stop();
  }
}
