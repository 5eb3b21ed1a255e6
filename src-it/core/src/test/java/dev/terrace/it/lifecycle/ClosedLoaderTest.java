package dev.terrace.it.lifecycle;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.terrace.TerraceCache;
import dev.terrace.fixture.Fault;
import dev.terrace.fixture.FaultProxy;
import dev.terrace.fixture.RedisServer;
import dev.terrace.it.Logs;
import dev.terrace.it.Nodes;
import java.io.Closeable;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import javax.cache.Cache;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.integration.CacheLoader;
import javax.cache.integration.CompletionListenerFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ClosedLoaderTest {
  @Test
  void aBackgroundLoadThatOutlivesItsCacheDoesNotCallTheClosedLoader() {
    CountingLoader loader = new CountingLoader();
    MutableConfiguration<String, String> configuration = new MutableConfiguration<>();
    configuration.setCacheLoaderFactory(() -> loader);
    try (RedisServer redis = RedisServer.start();
        FaultProxy proxy = FaultProxy.to(redis);
        Nodes nodes = new Nodes()) {
      Cache<String, String> cache = nodes.open(proxy.uri()).createCache("cache", configuration);
      Fault claim = proxy.holdReply(command -> command.mentions("wanted"));
      CompletionListenerFuture done = new CompletionListenerFuture();

      cache.loadAll(Set.of("wanted"), false, done);
      claim.awaitHit();
      cache.close();
      claim.release();

      assertThatThrownBy(() -> done.get(30, SECONDS))
          .hasCauseInstanceOf(IllegalStateException.class);
      assertThat(loader.closed).isTrue();
      assertThat(loader.calls).hasValue(0);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void closingDuringALoadThatNobodyAwaitsIsNoCauseForAWarning(boolean warming) {
    MutableConfiguration<String, String> configuration = new MutableConfiguration<>();
    configuration.setCacheLoaderFactory(CountingLoader::new);
    try (RedisServer redis = RedisServer.start();
        FaultProxy proxy = FaultProxy.to(redis);
        Nodes nodes = new Nodes();
        Logs logs = new Logs()) {
      TerraceCache<String, String> cache =
          nodes.open(proxy.uri()).createCache("cache", configuration);
      Fault claim = proxy.holdReply(command -> command.mentions("!s:wanted"));
      if (warming) {
        cache.warm(Set.of("wanted"));
      } else {
        cache.loadAll(Set.of("wanted"), false, null);
      }
      claim.awaitHit();
      cache.close();
      claim.release();

      // Returns once the load's thread has ended.
      nodes.close();
      assertThat(logs.complaints()).isEmpty();
    }
  }

  private static final class CountingLoader implements CacheLoader<String, String>, Closeable {
    final AtomicInteger calls = new AtomicInteger();
    final AtomicBoolean closed = new AtomicBoolean();

    @Override
    public String load(String key) {
      calls.incrementAndGet();
      return key;
    }

    @Override
    public Map<String, String> loadAll(Iterable<? extends String> keys) {
      Map<String, String> values = new HashMap<>();
      keys.forEach(key -> values.put(key, load(key)));
      return values;
    }

    @Override
    public void close() {
      closed.set(true);
    }
  }
}
