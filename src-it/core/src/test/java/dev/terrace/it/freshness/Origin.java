package dev.terrace.it.freshness;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.terrace.spi.Loaded;
import dev.terrace.spi.RevalidatingLoader;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.UnaryOperator;
import javax.cache.integration.CacheLoader;
import org.jspecify.annotations.Nullable;

/** Rows whose validator is their hash code. It can fail, and hold its answers back. */
final class Origin implements RevalidatingLoader<String, String> {
  final Map<String, String> rows = new ConcurrentHashMap<>(Map.of("k", "one"));

  /** Each is the key, and a question mark if a validator came with it. */
  final List<String> calls = new CopyOnWriteArrayList<>();

  volatile boolean down;
  volatile UnaryOperator<Loaded<String>> onValue = answer -> answer;
  private volatile CompletableFuture<Boolean> open = CompletableFuture.completedFuture(true);

  @Override
  public Loaded<String> load(String key, @Nullable String validator) {
    String row = rows.get(key);
    CompletableFuture<Boolean> turn = open;
    calls.add(validator == null ? key : key + "?");
    turn.copy().orTimeout(60, SECONDS).join();
    if (down) {
      throw new IllegalStateException("The origin is down");
    }
    if (row == null) {
      return Loaded.absent();
    }
    String current = Integer.toString(row.hashCode());
    return current.equals(validator)
        ? Loaded.unchanged()
        : onValue.apply(Loaded.of(row).withValidator(current));
  }

  /** Later calls read their row and then wait. */
  void hold() {
    open = new CompletableFuture<>();
  }

  void resume() {
    open.complete(true);
  }

  /** The same rows through a loader that knows no validators. */
  CacheLoader<String, String> plain() {
    return new CacheLoader<>() {
      @Override
      public String load(String key) {
        return Origin.this.load(key);
      }

      @Override
      public Map<String, String> loadAll(Iterable<? extends String> keys) {
        return Origin.this.loadAll(keys);
      }
    };
  }
}
