package dev.terrace.it.shared;

import static dev.terrace.it.Caches.entries;
import static dev.terrace.it.Polling.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.terrace.TerraceCache;
import dev.terrace.fixture.CommandCount;
import dev.terrace.it.Caches;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import javax.cache.Cache;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.integration.CacheWriter;
import javax.cache.integration.CacheWriterException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The writer runs once, on the node that was called, and in the order that the cache sees. */
class WriteThroughTest extends TwoNodes {
  private static final class Database implements CacheWriter<String, String> {
    final Map<String, String> rows = new ConcurrentHashMap<>();
    final AtomicInteger calls = new AtomicInteger();
    volatile Consumer<String> afterWrite = value -> {};

    MutableConfiguration<String, String> writeThrough(String settings) {
      return Caches.<String, String>settings(settings)
          .setWriteThrough(true)
          .setCacheWriterFactory(() -> this);
    }

    @Override
    public void write(Cache.Entry<? extends String, ? extends String> entry) {
      if (entry.getValue().equals("invalid")) {
        throw new IllegalArgumentException("constraint violated");
      }
      calls.incrementAndGet();
      rows.put(entry.getKey(), entry.getValue());
      afterWrite.accept(entry.getValue());
    }

    @Override
    public void writeAll(Collection<Cache.Entry<? extends String, ? extends String>> entries) {
      entries.forEach(this::write);
      entries.clear();
    }

    @Override
    public void delete(Object key) {
      rows.remove(key);
    }

    @Override
    public void deleteAll(Collection<?> keys) {
      keys.forEach(this::delete);
      keys.clear();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "write-mode=async"})
  void aSlowWriterIsNotOvertaken(String settings) {
    Database database = new Database();
    List<TerraceCache<String, String>> caches = onBoth(database.writeThrough(settings));
    Pause pause = new Pause();
    database.afterWrite =
        value -> {
          if (value.equals("first")) {
            pause.here();
          }
        };
    Future<?> first = threads.submit(() -> caches.get(1).put("k", "first"));
    pause.awaitReached();
    CommandCount attempts = countCommands();
    Future<?> second = threads.submit(() -> caches.get(0).put("k", "second"));
    eventually(() -> attempts.commands() > 2 || second.isDone());

    pause.release();
    result(first);
    result(second);
    catchUp();

    assertThat(database.rows).containsEntry("k", "second");
    assertThat(caches.get(0).get("k")).isEqualTo("second");
  }

  @Test
  void overlappingWritesLeaveCacheAndDatabaseAlike() {
    Database database = new Database();
    List<TerraceCache<String, String>> caches = onBoth(database.writeThrough(""));

    inParallel(
        4,
        thread -> {
          for (int i = 0; i < 10; i++) {
            caches.get(thread % 2).putAll(entries(10, thread + "-" + i));
            caches.get(thread % 2).getAndPut("k" + i, "single-" + thread);
          }
          return thread;
        });
    catchUp();

    assertThat(database.calls).hasValue(4 * 10 * 11);
    assertThat(caches.get(0).getAll(database.rows.keySet())).hasSize(10).isEqualTo(database.rows);
  }

  @Test
  void aRefusedWriteChangesNothingAndRemoveAllReachesOtherNodesEntries() {
    Database database = new Database();
    List<TerraceCache<String, String>> caches = onBoth(database.writeThrough(""));
    caches.get(1).put("k", "valid");

    assertThatThrownBy(() -> caches.get(1).put("k", "invalid"))
        .isInstanceOf(CacheWriterException.class);
    assertThat(caches.get(0).get("k")).isEqualTo("valid");

    caches.get(1).put("unseen", "valid");
    caches.get(0).removeAll();
    assertThat(database.rows).isEmpty();
  }
}
