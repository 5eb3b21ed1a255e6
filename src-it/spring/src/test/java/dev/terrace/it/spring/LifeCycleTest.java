package dev.terrace.it.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.terrace.TerraceCacheManager;
import dev.terrace.fixture.RedisServer;
import dev.terrace.it.spring.Catalog.Book;
import dev.terrace.it.spring.shop.Shop;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.HashSet;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.redisson.Redisson;
import org.redisson.api.RedissonClient;
import org.redisson.client.codec.StringCodec;
import org.redisson.config.Config;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.core.OverridingClassLoader;
import org.springframework.core.env.Environment;
import org.springframework.core.io.DefaultResourceLoader;
import org.springframework.data.redis.core.StringRedisTemplate;
import org.springframework.test.annotation.DirtiesContext.HierarchyMode;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;
import org.springframework.test.context.TestContext;
import org.springframework.test.context.TestContextManager;

/** Terrace beside other contexts, class loaders and Redis clients in one JVM. */
class LifeCycleTest {
  private static RedisServer redis;
  @RegisterExtension final Apps apps = new Apps();

  @BeforeAll
  static void start() {
    redis = RedisServer.start();
  }

  @AfterAll
  static void stop() {
    redis.close();
  }

  @Configuration(proxyBeanMethods = false)
  @EnableCaching
  @Import(Catalog.class)
  @ImportAutoConfiguration(dev.terrace.spring.TerraceAutoConfiguration.class)
  static class Slice {}

  @SpringBootTest(classes = Slice.class, properties = "terrace.redis.timeout=20s")
  static class OneSuite {
    @DynamicPropertySource
    static void server(DynamicPropertyRegistry registry) {
      registry.add("terrace.redis.uri", redis::uri);
    }
  }

  @SpringBootTest(classes = Slice.class, properties = "terrace.redis.timeout=21s")
  static class OtherSuite extends OneSuite {}

  @Test
  void closingOneTestContextLeavesTheOtherWorking() {
    TestContext one = new TestContextManager(OneSuite.class).getTestContext();
    TestContext other = new TestContextManager(OtherSuite.class).getTestContext();
    try {
      TerraceCacheManager closing = one.getApplicationContext().getBean(TerraceCacheManager.class);
      one.getApplicationContext().getBean(Catalog.class).save("Emma", new Book("from one"));
      Catalog catalog = other.getApplicationContext().getBean(Catalog.class);
      one.markApplicationContextDirty(HierarchyMode.EXHAUSTIVE);
      assertThat(closing.isClosed()).isTrue();
      assertThat(catalog.find("Emma")).isEqualTo(new Book("from one"));
    } finally {
      other.markApplicationContextDirty(HierarchyMode.EXHAUSTIVE);
    }
  }

  @Test
  void aRestartedClassLoaderReadsOldEntriesAndNothingOfTheOldRunStays() throws Exception {
    Set<Thread> before = terraceThreads();
    WeakReference<TerraceCacheManager> old = runInNewLoader("first");
    runInNewLoader("second");
    // Not the class loader itself, which Boot's logging and the JDK's serialization hold on to.
    await()
        .atMost(Duration.ofMinutes(1))
        .untilAsserted(
            () -> {
              System.gc();
              assertThat(old.get()).isNull();
              assertThat(before).containsAll(terraceThreads());
            });
  }

  /** Does what Boot's devtools do: loads the application's classes anew, but not its libraries. */
  private WeakReference<TerraceCacheManager> runInNewLoader(String run) throws Exception {
    ClassLoader loader =
        new OverridingClassLoader(getClass().getClassLoader()) {
          @Override
          protected boolean isEligibleForOverriding(String name) {
            return name.startsWith(Shop.class.getPackageName());
          }
        };
    try (Apps own = new Apps()) {
      ConfigurableApplicationContext app =
          own.builder(Apps.CACHING, loader.loadClass(Shop.class.getName()))
              .resourceLoader(new DefaultResourceLoader(loader))
              .run(
                  "--terrace.redis.uri=" + redis.uri(),
                  "--terrace.redis.namespace=" + apps.namespace);
      assertThat(app.getBean("visit").getClass().getClassLoader()).isSameAs(loader);
      assertThat(Shop.visitAs(app, run)).isEqualTo("first first first");
      return new WeakReference<>(app.getBean(TerraceCacheManager.class));
    }
  }

  private static Set<Thread> terraceThreads() {
    return Thread.getAllStackTraces().keySet().stream()
        .filter(thread -> thread.getName().startsWith("terrace-"))
        .collect(Collectors.toCollection(HashSet::new));
  }

  static class OwnRedisson {
    @Bean(destroyMethod = "")
    RedissonClient redisson(Environment environment) {
      Config config = new Config().setNettyThreads(2);
      config
          .useSingleServer()
          .setAddress(environment.getProperty("terrace.redis.uri"))
          .setConnectionMinimumIdleSize(1)
          .setTimeout(20_000);
      return Redisson.create(config);
    }
  }

  @Test
  void theApplicationsOwnRedissonAndLettuceAreUndisturbed() {
    ConfigurableApplicationContext app =
        apps.builder(Apps.CACHING + "|(Data)?Redis", Apps.Caching.class, OwnRedisson.class)
            .run("--terrace.redis.uri=" + redis.uri(), "--spring.data.redis.url=" + redis.uri());
    RedissonClient redisson = app.getBean(RedissonClient.class);
    try {
      StringRedisTemplate lettuce = app.getBean(StringRedisTemplate.class);
      assertThat(lettuce.getConnectionFactory().getClass().getName()).contains("Lettuce");
      lettuce.opsForValue().set("own", "value");
      Apps.springCache(app, "books").put("own", "cached");
      Apps.springCache(app, "books").clear();
      assertThat(redisson.getBucket("own", StringCodec.INSTANCE).get()).isEqualTo("value");
    } finally {
      redisson.shutdown();
    }
    Apps.springCache(app, "books").put("after", "cached");
    assertThat(Apps.terraceCache(app, "books").statistics().tier("redis").orElseThrow().puts())
        .isEqualTo(2);
  }
}
