package dev.terrace.it.freshness;

import static dev.terrace.it.Caches.source;
import static dev.terrace.it.Caches.tier;
import static dev.terrace.it.Polling.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.terrace.TerraceCache;
import dev.terrace.spi.Loaded;
import dev.terrace.spi.RevalidatingLoader;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import javax.cache.integration.CacheLoaderException;
import org.junit.jupiter.api.Test;

class RefreshTest extends Rig {
  private static final String AHEAD = "ttl=1000s refresh-ahead=200s refresh-idle=1h";

  @Everywhere
  void oneNodeReloadsAnEntryBeforeItExpires(Where where) {
    Pair<String> cache = loaded(where, AHEAD);
    cache.a().get("k");
    cache.b().get("k");
    origin.rows.put("k", "two");
    pass(700);
    assertThat(cache.b().get("k")).isEqualTo("one");
    pass(150);
    eventually(() -> cache.gauge("refreshes-booked") == 0);
    pass(500);

    assertThat(cache.a().get("k")).isEqualTo("two");
    assertThat(cache.b().get("k")).isEqualTo("two");
    assertThat(origin.calls).containsExactly("k", "k?");
    assertThat(cache.count("refreshes")).isOne();
  }

  @Everywhere
  void readersDoNotWaitForARefreshOnAnIntervalNorRepeatIt(Where where) {
    Pair<String> cache = loaded(where, "refresh-interval=100s");
    cache.a().get("k");
    origin.rows.put("k", "two");
    origin.hold();
    pass(101);
    for (int i = 0; i < 20; i++) {
      assertThat(cache.a().get("k")).isEqualTo("one");
      assertThat(cache.b().get("k")).isEqualTo("one");
    }
    eventually(() -> origin.calls.size() == 2);
    origin.resume();

    eventually(() -> cache.b().get("k").equals("two") && cache.a().get("k").equals("two"));
    assertThat(origin.calls).containsExactly("k", "k?");
  }

  @Everywhere
  void anEntryThatNobodyReadsLapses(Where where) {
    Pair<String> cache = loaded(where, "ttl=1000s refresh-ahead=200s refresh-idle=300s");
    cache.a().get("k");
    assertThat(cache.gauge("refreshes-booked")).isOne();
    pass(850);
    eventually(() -> cache.gauge("refreshes-booked") == 0);
    pass(200);

    assertThat(cache.b().containsKey("k")).isFalse();
    assertThat(origin.calls).containsExactly("k");
  }

  @Everywhere
  void aFullQueueDropsKeysWhichThenJustExpire(Where where) {
    Pair<String> cache = loaded(where, AHEAD + " refresh-queue-size=1");
    origin.rows.put("other", "x");
    cache.a().get("k");
    cache.a().get("k");
    cache.a().get("other");
    assertThat(cache.count("refreshes-dropped")).isOne();
    refresh(cache);
    pass(200);

    assertThat(cache.b().containsKey("k")).isTrue();
    assertThat(source(cache.b(), "other")).isEqualTo("loader");
  }

  @Everywhere
  void aRefreshUndoesNoWrite(Where where) {
    Pair<String> cache = loaded(where, AHEAD);
    List<String> keys = List.of("same-removed", "same-put", "new-removed", "new-put");
    keys.forEach(key -> origin.rows.put(key, "one"));
    cache.a().getAll(Set.copyOf(keys));
    origin.rows.putAll(Map.of("new-removed", "two", "new-put", "two"));
    origin.hold();
    pass(850);
    keys.forEach(cache.a()::get);
    eventually(() -> origin.calls.size() == 8);
    cache.b().removeAll(Set.of("same-removed", "new-removed"));
    cache.b().putAll(Map.of("same-put", "mine", "new-put", "mine"));
    origin.resume();
    eventually(() -> cache.count("refreshes") == 4);
    catchUp();

    for (TerraceCache<String, String> node : List.of(cache.a(), cache.b())) {
      assertThat(node.containsKey("same-removed")).isFalse();
      assertThat(node.containsKey("new-removed")).isFalse();
      assertThat(node.get("same-put")).isEqualTo("mine");
      assertThat(node.get("new-put")).isEqualTo("mine");
    }
  }

  @Everywhere
  void aRefreshThatFindsNothingRemovesTheEntry(Where where) {
    Pair<String> cache = loaded(where, AHEAD);
    cache.a().get("k");
    origin.rows.clear();
    refresh(cache);

    assertThat(cache.b().containsKey("k")).isFalse();
  }

  @Test
  void failuresBackOffForEachKey() {
    Pair<String> cache = loaded(Where.HEAP, AHEAD);
    cache.a().get("k");
    origin.down = true;
    pass(850);
    long failures = 0;
    for (long pause : new long[] {1, 2, 4, 8}) {
      long expected = ++failures;
      eventually(() -> cache.a().get("k") != null && cache.count("refresh-failures") == expected);
      pass(pause - 1);
      cache.a().get("k");
      assertThat(cache.count("refresh-failures")).isEqualTo(expected);
      assertThat(origin.calls).hasSize(1 + (int) expected);
      origin.down = pause < 8;
      pass(1);
    }
    eventually(() -> cache.a().get("k") != null && cache.count("refreshes") == 1);
  }

  @Everywhere
  void anErrorInTheLoaderDoesNotEndAKeysRefreshes(Where where) {
    Pair<String> cache = loaded(where, AHEAD);
    cache.a().get("k");
    origin.rows.put("k", "two");
    origin.onValue =
        answer -> {
          origin.onValue = later -> later;
          throw new NoClassDefFoundError("thrown by the test");
        };
    pass(850);
    eventually(() -> cache.a().get("k") != null && cache.count("refresh-failures") == 1);
    pass(2);

    eventually(() -> cache.a().get("k").equals("two"));
  }

  @Everywhere
  void unchangedExtendsTheEntryAndItsCopies(Where where) {
    Pair<String> cache = loaded(where, AHEAD);
    cache.a().get("k");
    cache.b().get("k");
    refresh(cache);
    pass(700);

    assertThat(source(cache.a(), "k")).isEqualTo("heap");
    assertThat(source(cache.b(), "k")).isEqualTo("heap");
    assertThat(cache.count("loads-unchanged")).isOne();
    assertThat(tier(cache.b(), "heap").evictions().get("invalidated")).isZero();
  }

  @Test
  void unchangedMovesNoValue() {
    Pair<String> cache = loaded(Where.REDIS, AHEAD);
    String large = "x".repeat(500_000);
    origin.rows.put("k", large);
    cache.a().get("k");
    cache.b().get("k");
    long before = networkBytes();
    refresh(cache);
    pass(700);

    assertThat(large.equals(cache.a().get("k")) && large.equals(cache.b().get("k"))).isTrue();
    assertThat(origin.calls).containsExactly("k", "k?");
    assertThat(networkBytes() - before).isLessThan(large.length() / 2);
  }

  @Everywhere
  void unchangedKeepsAMutableValueApartFromItsReaders(Where where) {
    RevalidatingLoader<String, List<String>> loader =
        (key, validator) ->
            validator != null
                ? Loaded.unchanged()
                : Loaded.<List<String>>of(new ArrayList<>(List.of("one"))).withValidator("v");
    Pair<List<String>> cache = pair(where, name, loading("ttl=1000s stale-if-error=1h", loader));
    cache.a().get("k");
    pass(1001);
    cache.b().get("k").add("scribble");

    assertThat(cache.count("loads-unchanged")).isOne();
    assertThat(cache.b().get("k")).containsExactly("one");
    assertThat(cache.a().get("k")).containsExactly("one");
  }

  @Everywhere
  void bulkLoadsRevalidateToo(Where where) {
    Pair<String> cache = loaded(where, "ttl=1000s stale-if-error=1h");
    cache.a().get("k");
    pass(1001);

    assertThat(cache.b().getAll(Set.of("k"))).containsEntry("k", "one");
    assertThat(origin.calls).containsExactly("k", "k?");
    assertThat(cache.a().containsKey("k")).isTrue();
  }

  @Everywhere
  void aLoaderGivesAnEntryItsOwnLifetime(Where where) {
    Pair<String> cache = loaded(where, "ttl=1000s");
    origin.onValue = answer -> answer.withLifetime(Duration.ofMinutes(50));
    origin.rows.put("processed", "x");
    cache.a().get("k");
    cache.a().invoke("processed", (entry, arguments) -> entry.getValue());

    pass(2900);
    assertThat(cache.b().containsKey("k") && cache.b().containsKey("processed")).isTrue();
    pass(101);
    assertThat(cache.b().containsKey("k") || cache.b().containsKey("processed")).isFalse();
  }

  @Everywhere
  void nothingKeepsAValuePastItsDeadline(Where where) {
    Pair<String> cache = loaded(where, AHEAD + " stale-if-error=1h");
    origin.onValue = answer -> answer.withDeadline(Instant.now().plusSeconds(1100));
    origin.rows.put("processed", "x");
    cache.a().get("k");
    cache.a().invoke("processed", (entry, arguments) -> entry.getValue());
    refresh(cache);
    pass(160);
    assertThat(cache.b().get("k")).isEqualTo("one");
    assertThat(cache.gauge("refreshes-booked")).isZero();
    origin.down = true;
    pass(100);

    assertThatThrownBy(() -> cache.a().get("k")).isInstanceOf(CacheLoaderException.class);
    assertThatThrownBy(() -> cache.b().get("k")).isInstanceOf(CacheLoaderException.class);
    assertThatThrownBy(() -> cache.b().get("processed")).isInstanceOf(CacheLoaderException.class);
  }

  @Test
  void answersThatMakeNoSenseAreRefused() {
    RevalidatingLoader<String, String> loader = (key, validator) -> Loaded.unchanged();
    TerraceCache<String, String> cache = local.createCache(name, loading("", loader));

    assertThatThrownBy(() -> cache.get("k")).hasMessageContaining("without having been given");
    assertThatThrownBy(() -> Loaded.unchanged().withDeadline(Instant.now()))
        .hasMessageContaining("keeps its deadline");
    assertThatThrownBy(() -> Loaded.of("v").withValidator("x".repeat(4097)))
        .hasMessageContaining("4096");
    assertThatThrownBy(() -> Loaded.of("v").withLifetime(Duration.ofSeconds(-1)))
        .hasMessageContaining("negative");
  }

  /** Lets the time come for the refresh of {@code k}, and waits for it. */
  private void refresh(Pair<String> cache) {
    origin.hold();
    pass(850);
    cache.a().get("k");
    origin.resume();
    eventually(() -> cache.count("refreshes") > 0 && cache.gauge("refreshes-booked") == 0);
    catchUp();
  }

  private long networkBytes() {
    return Pattern.compile("total_net_(?:in|out)put_bytes:(\\d+)")
        .matcher(redis.call(client -> client.info("stats")))
        .results()
        .mapToLong(match -> Long.parseLong(match.group(1)))
        .sum();
  }
}
