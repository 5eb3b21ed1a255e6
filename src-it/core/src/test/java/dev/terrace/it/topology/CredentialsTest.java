package dev.terrace.it.topology;

import static dev.terrace.it.Caches.awaitState;
import static dev.terrace.it.Polling.eventually;
import static dev.terrace.it.topology.Checks.FAIL;
import static dev.terrace.it.topology.Checks.acl;
import static dev.terrace.it.topology.Checks.assertCoherent;
import static dev.terrace.it.topology.Checks.stackTrace;
import static dev.terrace.it.topology.Checks.withLogin;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.InstanceOfAssertFactories.STRING;

import dev.terrace.TerraceCache;
import dev.terrace.TerraceCachingProvider;
import dev.terrace.TerraceStatistics.State;
import dev.terrace.fixture.RedisServer;
import dev.terrace.it.Logs;
import dev.terrace.it.Nodes;
import java.lang.management.ManagementFactory;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.cache.Cache;
import javax.cache.CacheException;
import javax.cache.CacheManager;
import javax.cache.configuration.MutableCacheEntryListenerConfiguration;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.event.CacheEntryCreatedListener;
import org.junit.jupiter.api.Test;
import redis.clients.jedis.Jedis;
import redis.clients.jedis.params.ClientKillParams;

final class CredentialsTest {
  private static final String PASSWORD = "hunter2";

  @Test
  void aPasswordIsUsedAndNeverShown() {
    try (RedisServer server = RedisServer.start("--requirepass", PASSWORD);
        TerraceCachingProvider provider = new TerraceCachingProvider();
        Logs logs = new Logs()) {
      CacheManager manager =
          provider.getCacheManager(URI.create(withLogin(server.uri(), ":" + PASSWORD)), null);
      Cache<String, String> cache =
          manager.createCache(
              "guarded",
              new MutableConfiguration<String, String>()
                  .setStatisticsEnabled(true)
                  .setManagementEnabled(true));
      eventually()
          .until(
              () -> {
                cache.put("k", "v");
                return !server.call(redis -> redis.keys("*guarded*:k")).isEmpty();
              });

      String names = ManagementFactory.getPlatformMBeanServer().queryNames(null, null).toString();
      assertThat(names).contains("guarded");
      assertThat(List.of(names, manager, manager.getURI(), cache, logs.text()).toString())
          .doesNotContain(PASSWORD);
    }
  }

  @Test
  void wrongCredentialsAreAnErrorAtTheStart() {
    try (RedisServer server = RedisServer.start("--requirepass", PASSWORD);
        RedisServer open = RedisServer.start();
        RedisServer mute = RedisServer.start("--rename-command", "AUTH", "");
        Nodes nodes = new Nodes();
        Logs logs = new Logs()) {
      Map.of(
              server.uri(),
              "NOAUTH",
              withLogin(server.uri(), ":" + PASSWORD + "x"),
              "WRONGPASS",
              withLogin(server.uri(), "nobody:" + PASSWORD),
              "WRONGPASS",
              withLogin(server.uri(), ":" + PASSWORD) + "/99",
              "DB index is out of range",
              withLogin(open.uri(), ":" + PASSWORD),
              "without any password configured",
              withLogin(mute.uri(), ":" + PASSWORD),
              "unknown command")
          .forEach(
              (uri, cause) ->
                  assertThatThrownBy(() -> nodes.cache(uri), cause)
                      .isInstanceOf(CacheException.class)
                      .hasMessageContaining(cause)
                      .satisfies(e -> assertThat(stackTrace(e)).doesNotContain(PASSWORD)));
      assertThat(logs.text()).doesNotContain(PASSWORD);
    }
  }

  @Test
  void aPasswordChangedLaterIsOneErrorLine() {
    try (RedisServer server = RedisServer.start();
        Nodes nodes = new Nodes();
        Logs logs = new Logs()) {
      acl(server, "app", "on", ">" + PASSWORD, "~*", "&*", "+@all");
      TerraceCache<String, String> cache = nodes.cache(withLogin(server.uri(), "app:" + PASSWORD));
      acl(server, "app", "resetpass", ">other");
      server.run(redis -> redis.clientKill(ClientKillParams.clientKillParams().user("app")));
      eventually(() -> server.calls("auth") >= 7);
      assertThat(cache.statistics().state()).isEqualTo(State.DEGRADED);
      assertThat(logs.complaints())
          .hasSizeLessThanOrEqualTo(2)
          .filteredOn(line -> line.contains("ERROR"))
          .singleElement(STRING)
          .contains("WRONGPASS");

      acl(server, "app", ">" + PASSWORD);
      awaitState(cache, State.CONNECTED);
      assertThat(logs.text()).doesNotContain(PASSWORD);
    }
  }

  @Test
  void twoDatabasesDoNotHearEachOther() {
    try (RedisServer server = RedisServer.start();
        Nodes nodes = new Nodes()) {
      TerraceCache<String, String> writer = nodes.cache(server.uri() + "/1", FAIL);
      TerraceCache<String, String> reader = nodes.cache(server.uri() + "/1", FAIL);
      TerraceCache<String, String> stranger = nodes.cache(server.uri() + "/2", FAIL);
      List<String> heard = new CopyOnWriteArrayList<>();
      CacheEntryCreatedListener<String, String> listener =
          events -> events.forEach(event -> heard.add(event.getValue()));
      for (Cache<String, String> cache : List.of(reader, stranger)) {
        cache.registerCacheEntryListener(
            new MutableCacheEntryListenerConfiguration<>(() -> listener, null, false, true));
      }
      stranger.put("k", "two");
      eventually(() -> heard.contains("two"));
      assertThat(writer.putIfAbsent("k", "one")).isTrue();
      eventually(() -> heard.contains("one"));
      assertCoherent(writer, reader, 1);
      writer.clear();

      assertThat(stranger.get("k")).isEqualTo("two");
      assertThat(heard).containsOnlyOnce("one", "two");
      assertThat(server.call(Jedis::dbSize)).isZero();
    }
  }
}
