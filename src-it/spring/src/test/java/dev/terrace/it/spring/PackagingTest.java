package dev.terrace.it.spring;

import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.fixture.ChildJvm;
import dev.terrace.fixture.RedisServer;
import dev.terrace.it.spring.shop.Shop;
import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.loader.tools.Library;
import org.springframework.boot.loader.tools.LibraryScope;
import org.springframework.boot.loader.tools.Repackager;

/** Terrace in other processes, with other class paths. */
class PackagingTest {
  /** The plain Boot starter and Terrace: no cache starter, Reactor, Micrometer or Hibernate. */
  private static final Pattern BARE =
      Pattern.compile(
          "(terrace-jcache|cache-api|caffeine|slf4j-api|commons-logging|spring-(boot"
              + "|boot-autoconfigure|context|aop|beans|core|expression|jcl)"
              + "|micrometer-(observation|commons))-\\d.*");

  private static final String[] CLASS_PATH =
      System.getProperty("java.class.path").split(File.pathSeparator, -1);

  private final RedisServer redis = RedisServer.start();
  @TempDir Path directory;

  @AfterEach
  void stop() {
    redis.close();
  }

  @Test
  void twoProcessesOfABareFatJarShareKeysThatHoldEnums() throws Exception {
    ChildJvm.Builder shop =
        ChildJvm.of("org.springframework.boot.loader.launch.JarLauncher")
            .classPath(fatJar().toString());
    try (ChildJvm first = shop.environment("TERRACE_REDIS_URI", redis.uri()).start("first")) {
      assertThat(first.expect("computed by")).isEqualTo("first first first");
      assertThat(first.awaitExit()).isZero();
      assertThat(first.output()).doesNotContain("BeanPostProcessor");
    }
    // Other identity hashes for the enums, an argument that has to beat a real variable, and a
    // real variable that only Spring can expand.
    shop.flags("-XX:+UnlockExperimentalVMOptions", "-XX:hashCode=3")
        .environment("TERRACE_REDIS_NAMESPACE", "elsewhere")
        .environment("TERRACE_DEFAULTS_TTL", "${shop.ttl:1h}")
        .environment("TERRACE_SERVICE_HOST", "injected");
    try (ChildJvm second = shop.start("second", "--terrace.redis.namespace=from-nested-file")) {
      assertThat(second.expect("computed by")).isEqualTo("first first first");
    }
  }

  public static final class Plain {
    private Plain() {}

    public static void main(String[] arguments) {
      try (CacheManager manager =
          Caching.getCachingProvider("dev.terrace.TerraceCachingProvider").getCacheManager()) {
        Cache<Object, Object> cache = manager.createCache("plain", new MutableConfiguration<>());
        cache.put(Set.of(Thread.State.NEW), Set.of("value"));
        System.out.println("read " + cache.get(Set.of(Thread.State.NEW)));
      }
    }
  }

  @Test
  void plainJCacheLoadsNoSpringClass() throws IOException {
    Path log = directory.resolve("classes.log");
    // Logback and Log4j would each find and load a service in Boot's jar.
    String withoutLogging =
        Stream.of(CLASS_PATH)
            .filter(entry -> !entry.matches(".*(logback|log4j).*"))
            .collect(Collectors.joining(File.pathSeparator));
    try (ChildJvm child =
        ChildJvm.of(Plain.class)
            .classPath(withoutLogging)
            .property("terrace.redis.uri", redis.uri())
            .flags("-Xlog:class+load:file=" + log + ":none")
            .start()) {
      assertThat(child.expect("read")).isEqualTo("[value]");
      assertThat(child.awaitExit()).isZero();
    }
    assertThat(Files.readAllLines(log))
        .anyMatch(line -> line.startsWith("dev.terrace.internal.redis."))
        .filteredOn(line -> line.matches("(org.springframework|dev.terrace.spring).*"))
        .isEmpty();
  }

  private Path fatJar() throws Exception {
    Path jar = directory.resolve("shop.jar");
    Manifest manifest = new Manifest();
    manifest.getMainAttributes().putValue("Manifest-Version", "1.0");
    Path classes = Path.of(Shop.class.getResource("Shop.class").toURI()).getParent();
    try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar), manifest);
        Stream<Path> files = Files.list(classes)) {
      for (Path file : files.toList()) {
        out.putNextEntry(new JarEntry("dev/terrace/it/spring/shop/" + file.getFileName()));
        Files.copy(file, out);
      }
      add(out, "application.properties", "spring.cache.jcache.config=classpath:caches.yaml");
      add(out, "caches.yaml", "terrace: {redis: {namespace: from-nested-file, timeout: 20s}}");
    }
    Repackager repackager = new Repackager(jar.toFile());
    repackager.setMainClass(Shop.class.getName());
    repackager.repackage(
        libraries -> {
          for (String entry : CLASS_PATH) {
            File file = new File(entry);
            if (BARE.matcher(file.getName()).matches()) {
              libraries.library(new Library(file, LibraryScope.COMPILE));
            }
          }
        });
    return jar;
  }

  private static void add(JarOutputStream out, String name, String text) throws IOException {
    out.putNextEntry(new JarEntry(name));
    out.write(text.getBytes(StandardCharsets.UTF_8));
  }
}
