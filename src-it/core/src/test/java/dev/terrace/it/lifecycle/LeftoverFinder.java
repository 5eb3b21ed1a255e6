package dev.terrace.it.lifecycle;

import dev.terrace.TerraceCachingProvider;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Properties;
import java.util.Set;
import java.util.function.BiConsumer;
import javax.cache.spi.CachingProvider;

/**
 * Runs the {@link Application} in class loaders of its own, and reports what remains of it. The
 * arguments are a Redis URI and the ways to close. Each line written waits for a line of input.
 */
public final class LeftoverFinder {
  private static final String APPLICATION = "dev.terrace.it.lifecycle.Application";

  private LeftoverFinder() {}

  public static void main(String[] arguments) throws Exception {
    Set<?> beans = ManagementFactory.getPlatformMBeanServer().queryNames(null, null);
    Set<Thread> threads = Thread.getAllStackTraces().keySet();
    CachingProvider shared = new TerraceCachingProvider();
    for (String way : List.of(arguments).subList(1, arguments.length)) {
      boolean bundled = way.startsWith("bundled ");
      Properties properties = new Properties();
      properties.setProperty("close", way.replace("bundled ", ""));
      properties.setProperty("terrace.redis.uri", arguments[0]);
      properties.setProperty("terrace.redis.timeout", way.endsWith("outage") ? "1s" : "10s");
      properties.setProperty("terrace.types.async.write-mode", "async");
      Reference<ClassLoader> loader = run(bundled ? null : shared, properties);
      if (way.equals("never")) {
        return;
      }
      // A listener's own thread can only end after close has returned to it.
      for (int i = 0; way.endsWith("listener") && i < 500 && !newThreads(threads).isEmpty(); i++) {
        Thread.sleep(10);
      }
      Set<?> newBeans =
          new HashSet<>(ManagementFactory.getPlatformMBeanServer().queryNames(null, null));
      newBeans.removeAll(beans);
      tell("threads " + newThreads(threads) + ", beans " + newBeans);
      displaceRecordLinkage();
      for (int i = 0; i < 30 && !loader.refersTo(null); i++) {
        System.gc();
        Thread.sleep(50);
      }
      tell("loader " + (loader.refersTo(null) ? "collected" : "retained"));
    }
    // Only now, so that an open provider is shown to hold on to nothing.
    shared.close();
  }

  /** Java 17 keeps the last record class whose methods it has linked, whoever's that is. */
  private static void displaceRecordLinkage() {
    record Latest(String text) {}
    new HashSet<>(List.of(new Latest(""), new Latest(""))).clear();
  }

  private static List<String> newThreads(Set<Thread> before) {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> !before.contains(thread))
        .map(Thread::getName)
        .toList();
  }

  public static void tell(String line) {
    System.out.println("> " + line);
    try {
      while (System.in.read() > '\n') {
        Thread.onSpinWait();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Without a provider, the application's loader also loads Terrace and its libraries. */
  @SuppressWarnings("unchecked")
  private static Reference<ClassLoader> run(CachingProvider shared, Properties properties)
      throws Exception {
    List<URL> classPath = new ArrayList<>();
    for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
      classPath.add(Path.of(entry).toUri().toURL());
    }
    ClassLoader system = ClassLoader.getSystemClassLoader();
    ClassLoader container =
        new ClassLoader(system) {
          @Override
          protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            if (name.startsWith(APPLICATION)
                || (shared == null && name.matches("(dev|org|io|com\\.github)\\..*"))) {
              throw new ClassNotFoundException(name);
            }
            return super.loadClass(name, resolve);
          }
        };
    URLClassLoader loader = new URLClassLoader(classPath.toArray(URL[]::new), container);
    Thread.currentThread().setContextClassLoader(loader);
    try {
      Object application = loader.loadClass(APPLICATION).getConstructor().newInstance();
      ((BiConsumer<CachingProvider, Properties>) application).accept(shared, properties);
    } finally {
      Thread.currentThread().setContextClassLoader(system);
    }
    return new WeakReference<>(loader);
  }
}
