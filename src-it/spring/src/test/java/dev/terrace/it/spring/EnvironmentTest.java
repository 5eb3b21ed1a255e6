package dev.terrace.it.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.terrace.fixture.RedisServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import javax.cache.CacheException;
import javax.cache.configuration.CompleteConfiguration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/** Uses {@code store-by-value}, which a cache's configuration shows, to see which source won. */
class EnvironmentTest {
  @RegisterExtension final Apps apps = new Apps();
  @TempDir Path directory;

  @Test
  void springsOrderDecidesWhateverTheSpelling() throws IOException {
    String yaml =
        """
        terrace:
          types:
            from-file: {storeByValue: false}
            from-variable: {storeByValue: true}
            from-argument: {storeByValue: true}
        """;
    Map<String, Object> variables =
        Map.of(
            "TERRACE_TYPES_FROM_VARIABLE_STORE_BY_VALUE", "false",
            "TERRACE_TYPES_FROMARGUMENT_STOREBYVALUE", "true",
            "TERRACE_SERVICE_HOST", "injected",
            "TERRACE_PORT_8080_TCP", "injected");
    ConfigurableApplicationContext app =
        withFile("application.yaml", yaml)
            .environment(withVariables(variables))
            .run("--terrace.types.from-argument.store-by-value=false");
    assertThat(byReference(app, "from-file", "from-variable", "from-argument", "other"))
        .containsExactly("from-file", "from-variable", "from-argument");
  }

  @Test
  void anArgumentBeatsASystemProperty() {
    String key = "terrace.types.contested.store-by-value";
    System.setProperty(key, "true");
    try {
      assertThat(byReference(apps.caching().run("--" + key + "=false"), "contested")).hasSize(1);
    } finally {
      System.clearProperty(key);
    }
  }

  /** Spring reads {@code off} as a boolean, and an empty heading as an empty value. */
  @Test
  void yamlThatTerraceReadsIsReadThroughSpringToo() throws IOException {
    String yaml =
        """
        terrace:
          stats.log-interval: off
          redis:
          defaults:
            refresh-ahead: on
            negative-ttl: off
            allowed-classes: []
            warm:
            store-by-value: no
        """;
    assertThat(byReference(withFile("application.yaml", yaml).run(), "any")).hasSize(1);
  }

  @Test
  void aListComesWholeFromOneSource() throws IOException {
    String yaml =
        """
        terrace:
          types:
            "[one]": {store-by-value: false, caches: [a, b, c]}
            two: {store-by-value: false, caches: [d, e]}
            three: {store-by-value: false, caches: [com.acme.*, f]}
        """;
    ConfigurableApplicationContext app =
        withFile("application.yaml", yaml)
            .environment(withVariables(Map.of("TERRACE_TYPES_ONE_CACHES_0_", "x")))
            .run("--terrace.types.two.caches=y,z");
    assertThat(byReference(app, "a", "b", "d", "f", "x", "y", "z", "com.acme.Book"))
        .containsExactly("f", "x", "y", "z", "com.acme.Book");
  }

  @Test
  void placeholdersProfilesAndVariablesReachRedis() throws IOException {
    String properties =
        """
        terrace.redis.uri=redis://${no.such.host}
        terrace.redis.namespace=${spring.application.name}
        #---
        spring.config.activate.on-profile=live
        terrace.redis.uri=${SERVER}
        """;
    try (RedisServer redis = RedisServer.start()) {
      ConfigurableApplicationContext app =
          withFile("application.properties", properties)
              .environment(
                  withVariables(Map.of("SERVER", redis.uri(), "TERRACE_DEFAULTS_TTL", "1h")))
              .run("--spring.profiles.active=live", "--spring.application.name=shop");
      Apps.springCache(app, "books").put("emma", "v");
      app.close();
      redis.run(
          jedis ->
              assertThat(jedis.keys("shop*emma"))
                  .singleElement()
                  .satisfies(key -> assertThat(jedis.ttl(key)).isBetween(3000L, 4000L)));
    }
  }

  @Test
  void aSourceThatCannotListItsKeysIsAsked() {
    StandardEnvironment environment = new StandardEnvironment();
    environment
        .getPropertySources()
        .addFirst(
            new PropertySource<Object>("vault") {
              @Override
              public Object getProperty(String name) {
                return name.equals("terrace.defaults.store-by-value") ? false : null;
              }
            });
    assertThat(byReference(apps.caching().environment(environment).run(), "any")).hasSize(1);
  }

  @Test
  void terracesOwnFileIsTheWeakestSource() throws IOException {
    Path file =
        Files.writeString(
            directory.resolve("caches.properties"),
            "terrace.types.a.store-by-value=false\nterrace.types.b.store-by-value=false");
    ConfigurableApplicationContext app =
        apps.caching()
            .properties("terrace.types.b.store-by-value=true")
            .run("--spring.cache.jcache.config=" + file.toUri());
    assertThat(byReference(app, "a", "b")).containsExactly("a");
  }

  @ParameterizedTest
  @CsvSource({
    "terrace.redis.url=redis://:hunter2@localhost, nearest known key is terrace.redis.uri",
    "terrace.redis.uri=http://:hunter2@localhost, Bad value for terrace.redis.uri",
    "terrace.redis.uri=redis://:hunter2@${nowhere}, placeholder",
    "terrace.defaults.ttl=soon, Bad value 'soon' for terrace.defaults.ttl",
    "terrace.defaults.redis.enabled=true, no Redis is configured",
    "terrace.defaults.tiers[0]=bulk, needs either a directory or a class",
    "terrace.types.a.heap.enabled=no, no tier is left",
    "terrace.ttl=5m, nearest known key is terrace.defaults.ttl"
  })
  void aMistakeStopsStartUpAndNamesItsLine(String line, String complaint) throws IOException {
    SpringApplicationBuilder app = withFile("application.properties", "# first line\n" + line);
    assertThatThrownBy(app::run)
        .rootCause()
        .isInstanceOf(CacheException.class)
        .hasMessageContaining(complaint)
        .hasMessageContaining("application.properties] - 2:")
        .hasMessageNotContaining("hunter2");
  }

  private SpringApplicationBuilder withFile(String name, String text) throws IOException {
    Path file = Files.writeString(directory.resolve(name), text);
    return apps.caching().properties("spring.config.location=" + file.toUri());
  }

  private static StandardEnvironment withVariables(Map<String, Object> variables) {
    String name = StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME;
    StandardEnvironment environment = new StandardEnvironment();
    environment
        .getPropertySources()
        .replace(name, new SystemEnvironmentPropertySource(name, variables));
    return environment;
  }

  @SuppressWarnings("unchecked")
  private static Stream<String> byReference(ConfigurableApplicationContext app, String... names) {
    Stream.of(names).forEach(name -> Apps.springCache(app, name));
    return Stream.of(names)
        .filter(
            name ->
                !Apps.terraceCache(app, name)
                    .getConfiguration(CompleteConfiguration.class)
                    .isStoreByValue());
  }
}
