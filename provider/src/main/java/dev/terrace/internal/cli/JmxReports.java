package dev.terrace.internal.cli;

import static java.util.Objects.requireNonNullElse;

import dev.terrace.internal.redis.Figures;
import dev.terrace.internal.redis.NodeReport;
import java.io.Closeable;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.TreeSet;
import javax.cache.CacheException;
import javax.management.InstanceNotFoundException;
import javax.management.JMException;
import javax.management.MBeanServerConnection;
import javax.management.ObjectName;
import javax.management.openmbean.CompositeData;
import javax.management.openmbean.TabularData;
import javax.management.remote.JMXConnector;
import javax.management.remote.JMXConnectorFactory;
import javax.management.remote.JMXServiceURL;
import org.jspecify.annotations.Nullable;

/** Reads a JVM's {@code dev.terrace} MXBeans. Each of its cache managers counts as a node. */
final class JmxReports implements Closeable {
  private final JMXConnector connector;

  private JmxReports(JMXConnector connector) {
    this.connector = connector;
  }

  @SuppressWarnings("BanJNDI") // It is how JMX finds the JVM that the operator names.
  static JmxReports connect(String address, @Nullable String user) {
    String url =
        address.startsWith("service:")
            ? address
            : "service:jmx:rmi:///jndi/rmi://" + address + "/jmxrmi";
    String password = requireNonNullElse(System.getenv("JMX_PASSWORD"), "");
    Map<String, ?> login =
        user == null ? Map.of() : Map.of(JMXConnector.CREDENTIALS, new String[] {user, password});
    try {
      return new JmxReports(JMXConnectorFactory.connect(new JMXServiceURL(url), login));
    } catch (IOException | SecurityException e) {
      throw failure("Cannot connect to JMX at " + address, e);
    }
  }

  private static CacheException failure(String what, Exception e) {
    Throwable root = e;
    while (root.getCause() != null) {
      root = root.getCause();
    }
    return new CacheException(what + ": " + root.getMessage(), e);
  }

  List<NodeReport> read() {
    try {
      MBeanServerConnection beans = connector.getMBeanServerConnection();
      String process =
          (String)
              beans.getAttribute(new ObjectName(ManagementFactory.RUNTIME_MXBEAN_NAME), "Name");
      Map<String, List<Figures>> managers = new TreeMap<>();
      ObjectName pattern = new ObjectName("dev.terrace:type=Cache,*");
      for (ObjectName name : new TreeSet<>(beans.queryNames(pattern, null))) {
        Figures figures = figures(beans, name);
        if (figures != null) {
          managers.computeIfAbsent(managerOf(name), unused -> new ArrayList<>()).add(figures);
        }
      }
      List<NodeReport> nodes = new ArrayList<>();
      managers.forEach((id, caches) -> nodes.add(new NodeReport(id, process, 0, caches, Map.of())));
      return nodes;
    } catch (IOException | JMException e) {
      throw failure("Cannot read the MXBeans", e);
    }
  }

  private static String managerOf(ObjectName name) {
    String uri = name.getKeyProperty("CacheManager");
    String instance = name.getKeyProperty("instance");
    return (instance == null ? "" : instance + ":")
        + (uri.startsWith("\"") ? ObjectName.unquote(uri) : uri);
  }

  /** Returns null if the cache has closed meanwhile. */
  private static @Nullable Figures figures(MBeanServerConnection beans, ObjectName name)
      throws IOException, JMException {
    try {
      List<Figures.Tier> tiers = new ArrayList<>();
      rows(beans.getAttribute(name, "Tiers"), CompositeData.class)
          .forEach((tier, numbers) -> tiers.add(tier(tier, numbers)));
      return new Figures(
          (String) beans.getAttribute(name, "CacheName"),
          (String) beans.getAttribute(name, "State"),
          (Long) beans.getAttribute(name, "Loads"),
          (Long) beans.getAttribute(name, "LoadFailures"),
          tiers);
    } catch (InstanceNotFoundException e) {
      return null;
    }
  }

  private static Figures.Tier tier(String name, CompositeData numbers) {
    return new Figures.Tier(
        name,
        (Long) numbers.get("hits"),
        (Long) numbers.get("misses"),
        (Long) numbers.get("puts"),
        (Long) numbers.get("entries"),
        (Long) numbers.get("bytes"),
        (Long) numbers.get("errors"),
        new TreeMap<>(rows(numbers.get("evictions"), Long.class)));
  }

  /** Undoes what an MXBean makes of a map. */
  private static <T> Map<String, T> rows(Object table, Class<T> type) {
    Map<String, T> rows = new LinkedHashMap<>();
    for (Object each : ((TabularData) table).values()) {
      CompositeData row = (CompositeData) each;
      rows.put((String) row.get("key"), type.cast(row.get("value")));
    }
    return rows;
  }

  @Override
  public void close() throws IOException {
    connector.close();
  }
}
