package dev.terrace.internal.stats;

import java.net.URI;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import javax.cache.configuration.CompleteConfiguration;
import javax.management.ObjectName;

/** A cache's MXBeans: the two that JSR-107 defines, and Terrace's own while either is on. */
public final class CacheBeans implements AutoCloseable {
  private static final Pattern RESERVED = Pattern.compile("[,:=\n*?\"]");

  private final CacheCounters counters;
  private final BeanRegistration configurationBean;
  private final BeanRegistration statisticsBean;
  private final BeanRegistration terraceBean;
  private boolean management;
  private boolean statistics;
  private boolean closed;

  /** Registers nothing yet. The URI becomes part of the names, so it must hold no password. */
  public CacheBeans(
      URI managerUri,
      String cacheName,
      Supplier<CompleteConfiguration<?, ?>> configuration,
      CacheCounters counters) {
    this.counters = counters;
    String standardKeys = keys(managerUri, cacheName, CacheBeans::dotted);
    configurationBean =
        new BeanRegistration(
            "javax.cache:type=CacheConfiguration" + standardKeys,
            () -> new ConfigurationBean(configuration));
    statisticsBean =
        new BeanRegistration(
            "javax.cache:type=CacheStatistics" + standardKeys,
            () -> new StatisticsBean(counters.standard()));
    terraceBean =
        new BeanRegistration(
            "dev.terrace:type=Cache" + keys(managerUri, cacheName, CacheBeans::quoted),
            () -> new TerraceCacheBean(counters));
  }

  public synchronized void management(boolean enabled) {
    management = enabled;
    update();
  }

  /** Also starts or stops the JSR-107 counts. */
  public synchronized void statistics(boolean enabled) {
    statistics = enabled;
    counters.enabled(enabled);
    update();
  }

  /** Unregisters the beans for good. */
  @Override
  public synchronized void close() {
    closed = true;
    update();
  }

  private void update() {
    configurationBean.registered(!closed && management);
    statisticsBean.registered(!closed && statistics);
    terraceBean.registered(!closed && (management || statistics));
  }

  private static String keys(URI managerUri, String cacheName, UnaryOperator<String> escape) {
    return ",CacheManager="
        + escape.apply(managerUri.toString())
        + ",Cache="
        + escape.apply(cacheName);
  }

  /** The lossy form under which JCache clients look for the standard beans. */
  private static String dotted(String text) {
    return RESERVED.matcher(text).replaceAll(".");
  }

  private static String quoted(String text) {
    return RESERVED.matcher(text).find() ? ObjectName.quote(text) : text;
  }
}
