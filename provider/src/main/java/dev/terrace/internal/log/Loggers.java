package dev.terrace.internal.log;

import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import org.slf4j.ILoggerFactory;
import org.slf4j.Logger;

/**
 * Stands in for SLF4J's {@code LoggerFactory}, which without a provider prints a complaint and then
 * discards every line.
 *
 * <p>No source names this class. The build points each reference to {@code LoggerFactory} in the
 * jar here, because that also reaches the relocated Redisson and Netty. So the methods keep SLF4J's
 * signatures, and the real class is called by a name that the build does not recognize.
 */
public final class Loggers {
  private static final boolean USE_SLF4J = slf4jMayHaveProvider();

  private Loggers() {}

  public static Logger getLogger(Class<?> type) {
    return getLogger(type.getName());
  }

  public static Logger getLogger(String name) {
    return getILoggerFactory().getLogger(name);
  }

  public static ILoggerFactory getILoggerFactory() {
    // Not kept: while SLF4J starts, it hands out a temporary factory.
    return USE_SLF4J ? slf4jFactory() : SystemLogger::new;
  }

  /** Looks where SLF4J would, without starting it. */
  private static boolean slf4jMayHaveProvider() {
    if (!System.getProperty("slf4j.provider", "").isEmpty()) {
      return true;
    }
    ClassLoader loader = Logger.class.getClassLoader();
    try {
      Class<?> service = Class.forName("org.slf4j.spi.SLF4JServiceProvider", false, loader);
      return ServiceLoader.load(service, loader).stream().findAny().isPresent();
    } catch (ClassNotFoundException | ServiceConfigurationError | LinkageError e) {
      // SLF4J 1.7, which the application chose, or a broken provider, which SLF4J will name.
      return true;
    }
  }

  private static ILoggerFactory slf4jFactory() {
    try {
      Class<?> factory =
          Class.forName(Logger.class.getName() + "Factory", true, Logger.class.getClassLoader());
      return (ILoggerFactory) factory.getMethod("getILoggerFactory").invoke(null);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("SLF4J did not start", e);
    }
  }
}
