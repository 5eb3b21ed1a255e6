package dev.terrace.it.freshness;

import static dev.terrace.it.Polling.eventually;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.EntryOptions;
import dev.terrace.TerraceCache;
import dev.terrace.TerraceCacheManager;
import dev.terrace.it.Caches;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import javax.cache.configuration.MutableCacheEntryListenerConfiguration;
import javax.cache.event.CacheEntryCreatedListener;
import javax.cache.event.CacheEntryEvent;
import javax.cache.event.CacheEntryExpiredListener;
import javax.cache.event.CacheEntryRemovedListener;
import javax.cache.event.CacheEntryUpdatedListener;
import org.junit.jupiter.api.Test;

class LifetimesTest extends Rig {
  @Everywhere
  void anAbsenceIsRememberedForItsOwnTime(Where where) {
    Pair<String> cache = loaded(where, "ttl=1h negative-ttl=100s");
    assertThat(cache.a().get("none")).isNull();
    origin.rows.put("none", "late");

    assertThat(cache.a().get("none")).isNull();
    assertThat(cache.b().get("none")).isNull();
    assertThat(cache.b().getAll(Set.of("none"))).isEmpty();
    assertThat(cache.b().<String>invoke("none", (entry, arguments) -> entry.getValue())).isNull();
    assertThat(origin.calls).containsExactly("none");
    assertThat(cache.count("negative-entries")).isOne();
    assertThat(cache.count("negative-hits")).isEqualTo(4);
    pass(101);
    assertThat(cache.b().get("none")).isEqualTo("late");
  }

  @Test
  void anAbsenceIsSharedWithoutAHeap() {
    Pair<String> cache = loaded(Where.REDIS, "heap.enabled=false negative-ttl=100s");

    assertThat(cache.a().get("none")).isNull();
    assertThat(cache.b().get("none")).isNull();
    assertThat(origin.calls).containsExactly("none");
  }

  @Everywhere
  void anAbsenceIsInvisibleAndEndedByAWrite(Where where) {
    Pair<String> cache = loaded(where, "negative-ttl=100s");
    Events events = new Events();
    cache
        .b()
        .registerCacheEntryListener(
            new MutableCacheEntryListenerConfiguration<>(() -> events, null, false, false));
    cache.a().getAll(Set.of("put", "added", "removed", "expired"));

    assertThat(cache.b().containsKey("put")).isFalse();
    assertThat(cache.b().iterator().hasNext()).isFalse();
    assertThat(cache.b().replace("put", "x")).isFalse();
    assertThat(cache.b().remove("removed")).isFalse();
    cache.b().put("put", "x");
    assertThat(cache.b().putIfAbsent("added", "y")).isTrue();
    origin.rows.put("removed", "z");
    catchUp();
    assertThat(cache.a().getAll(Set.of("put", "added", "removed")))
        .isEqualTo(Map.of("put", "x", "added", "y", "removed", "z"));
    pass(101);
    cache.a().put("expired", "x");
    eventually(() -> events.heard.contains("CREATED expired") && events.heard.size() >= 4);
    assertThat(events.heard)
        .containsExactlyInAnyOrder(
            "CREATED put", "CREATED added", "CREATED removed", "CREATED expired");
  }

  @Everywhere
  void jitterSpreadsExpiryAndOnlyShortens(Where where) {
    Pair<String> cache = plain(where, "ttl=10000s ttl-jitter=50%");
    cache.a().putAll(IntStream.range(0, 200).boxed().collect(toMap(i -> "k" + i, i -> "v")));

    pass(4900);
    assertThat(cache.b()).hasSize(200);
    pass(2600);
    assertThat(cache.b()).hasSizeBetween(40, 160);
    pass(2501);
    assertThat(cache.b()).isEmpty();
    assertThat(cache.count("jittered")).isEqualTo(200);
  }

  @Everywhere
  void aLifetimeGrowsWhileTheValueStaysAndShrinksWhenItChanges(Where where) {
    Pair<String> cache =
        pair(where, name, loading("adaptive-ttl.min=1000s adaptive-ttl.max=4000s", origin.plain()));
    for (long seconds : new long[] {1000, 2000, 4000, 4000}) {
      assertLoadLasts(cache, seconds);
    }
    for (long seconds : new long[] {2000, 1000, 1000}) {
      origin.rows.merge("k", "+", String::concat);
      assertLoadLasts(cache, seconds);
    }

    assertThat(cache.count("lifetimes-grown")).isEqualTo(3);
    assertThat(cache.count("lifetimes-shrunk")).isEqualTo(3);
  }

  private void assertLoadLasts(Pair<String> cache, long seconds) {
    assertThat(cache.a().get("k")).isEqualTo(origin.rows.get("k"));
    pass(seconds - 100);
    assertThat(cache.b().containsKey("k")).as("shortly before %d s", seconds).isTrue();
    pass(101);
    assertThat(cache.b().containsKey("k")).as("after %d s", seconds).isFalse();
  }

  @Everywhere
  void aPutsOwnLifetimeIsNotExtended(Where where) {
    Pair<String> cache = plain(where, "ttl=2500s tti=2000s stale-if-error=1h");
    cache.a().put("k", "v", EntryOptions.defaults().withLifetime(Duration.ofMinutes(50)));
    cache.a().put("gone", "old");
    cache.a().put("gone", "new", EntryOptions.defaults().withLifetime(Duration.ZERO));
    assertThat(cache.b().get("gone")).isNull();

    pass(1500);
    assertThat(cache.b().get("k")).isEqualTo("v");
    pass(1400);
    assertThat(cache.a().get("k")).isEqualTo("v");
    pass(101);
    assertThat(cache.a().get("k")).isNull();
  }

  @Test
  void defaultsLeaveHibernatesTimestampsAlone() {
    try (TerraceCacheManager node =
        open(
            redis.uri(),
            "defaults.ttl=1000s",
            "defaults.ttl-jitter=90%",
            "defaults.negative-ttl=1s",
            "defaults.stale-if-error=1h",
            "defaults.soft-timeout=1s",
            "defaults.adaptive-ttl.min=1s",
            "defaults.adaptive-ttl.max=2s",
            "defaults.refresh-ahead=on",
            "defaults.admission=cost",
            "defaults.compress-above=1B",
            "defaults.warm.hot-keys=10",
            "defaults.prefetch=true")) {
      TerraceCache<String, Long> timestamps =
          node.createCache(name, Caches.<String, Long>settings("type=hibernate-timestamps"));
      timestamps.put("table", 1L);

      assertThat(timestamps.statistics().counters())
          .doesNotContainKeys("jittered", "negative-hits", "stale-served", "compressed");
      assertThat(redis.<Long>call(client -> client.pttl(redisKey(name, "table")))).isEqualTo(-1);
    }
  }

  private static final class Events
      implements CacheEntryCreatedListener<String, String>,
          CacheEntryUpdatedListener<String, String>,
          CacheEntryRemovedListener<String, String>,
          CacheEntryExpiredListener<String, String> {
    final List<String> heard = new CopyOnWriteArrayList<>();

    @Override
    public void onCreated(Iterable<CacheEntryEvent<? extends String, ? extends String>> events) {
      events.forEach(event -> heard.add(event.getEventType() + " " + event.getKey()));
    }

    @Override
    public void onUpdated(Iterable<CacheEntryEvent<? extends String, ? extends String>> events) {
      onCreated(events);
    }

    @Override
    public void onRemoved(Iterable<CacheEntryEvent<? extends String, ? extends String>> events) {
      onCreated(events);
    }

    @Override
    public void onExpired(Iterable<CacheEntryEvent<? extends String, ? extends String>> events) {
      onCreated(events);
    }
  }
}
