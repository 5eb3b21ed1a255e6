package dev.terrace.it.faults;

import static dev.terrace.it.Polling.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.Test;

/** Names stay text in Redis, and a bulk call may be as large as the caller likes. */
final class NamesAndBulkTest extends FaultRig {
  private static final List<String> NAMES =
      List.of(
          "a", "a*", "*", "?", "[a]", "a\\", "{a}", "}{", "a:{-}", "a:a", "a b", "a%20b", "größe",
          "缓存😀", "a\n");

  private static Cache<String, String> create(CacheManager manager, String name) {
    return manager.createCache(name, new MutableConfiguration<String, String>());
  }

  @Test
  void oddCacheNamesKeepApart() {
    CacheManager writer = nodes.open(redis.uri());
    CacheManager reader = nodes.open(redis.uri(), "defaults.max-staleness=1h");
    assertApart(NAMES, name -> create(writer, name), name -> create(reader, name));
  }

  @Test
  void oddNamespacesKeepApart() {
    Function<String, Cache<String, String>> open =
        name -> create(nodes.open(redis.uri(), "redis.namespace=" + name), "a");
    assertApart(List.of("a", "*", "[a]?", "{a}", "a:a", "a b", "缓存"), open, open);
  }

  private static void assertApart(
      List<String> names,
      Function<String, Cache<String, String>> writerOf,
      Function<String, Cache<String, String>> readerOf) {
    List<Cache<String, String>> writers = names.stream().map(writerOf).toList();
    List<Cache<String, String>> readers = names.stream().map(readerOf).toList();
    for (int i = 0; i < names.size(); i++) {
      for (String key : NAMES) {
        writers.get(i).put(key, names.get(i));
      }
    }
    for (int i = 0; i < names.size(); i++) {
      String name = names.get(i);
      Cache<String, String> reader = readers.get(i);
      assertThat(reader).hasSize(NAMES.size()).allMatch(entry -> entry.getValue().equals(name));
      assertThat(reader.getAll(Set.copyOf(NAMES))).hasSize(NAMES.size());
      writers.get(i).put("{a}", "changed");
      eventually(() -> "changed".equals(reader.get("{a}")));
      writers.get(i).removeAll();
      eventually(() -> reader.get("*") == null);
    }
  }

  @Test
  void aHundredThousandKeysInOneCall() {
    Cache<Integer, Integer> writer = nodes.cache(redis.uri(), FAIL);
    Cache<Integer, Integer> reader = nodes.cache(redis.uri(), FAIL);
    Map<Integer, Integer> entries =
        IntStream.range(0, 100_000).boxed().collect(Collectors.toMap(i -> i, i -> -i));

    writer.putAll(entries);
    assertThat(reader.getAll(entries.keySet()).equals(entries)).isTrue();
    writer.removeAll(entries.keySet());
    eventually(() -> reader.getAll(entries.keySet()).isEmpty());
  }
}
