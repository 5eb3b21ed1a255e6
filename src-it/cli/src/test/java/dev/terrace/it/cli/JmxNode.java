package dev.terrace.it.cli;

import dev.terrace.TerraceCachingProvider;
import dev.terrace.TerraceConfiguration;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.management.ManagementFactory;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.rmi.registry.LocateRegistry;
import java.rmi.server.RMIServerSocketFactory;
import java.util.HashMap;
import java.util.Map;
import javax.cache.Cache;
import javax.management.remote.JMXConnectorServer;
import javax.management.remote.JMXConnectorServerFactory;
import javax.management.remote.JMXServiceURL;
import javax.management.remote.rmi.RMIConnectorServer;

/**
 * A node in a JVM of its own, which lives until its input ends. The arguments are a port for JMX,
 * and optionally a password file.
 *
 * <p>It sets up what the JVM's agent would, since the agent's flags also open a port beyond
 * loopback.
 */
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
    Map<String, Object> environment = new HashMap<>();
    environment.put(RMIConnectorServer.RMI_SERVER_SOCKET_FACTORY_ATTRIBUTE, loopback);
    if (arguments.length > 1) {
      environment.put("jmx.remote.x.password.file", arguments[1]);
    }
    LocateRegistry.createRegistry(Integer.parseInt(arguments[0]), null, loopback);
    JMXConnectorServer server =
        JMXConnectorServerFactory.newJMXConnectorServer(
            new JMXServiceURL(
                "service:jmx:rmi:///jndi/rmi://127.0.0.1:" + arguments[0] + "/jmxrmi"),
            environment,
            ManagementFactory.getPlatformMBeanServer());
    server.start();
    System.out.println("listening at " + server.getAddress());
    System.in.transferTo(OutputStream.nullOutputStream());
    System.exit(0);
  }
}
