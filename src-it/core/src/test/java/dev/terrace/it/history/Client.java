package dev.terrace.it.history;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.terrace.TerraceCache;
import dev.terrace.it.history.Op.Effect;
import dev.terrace.it.history.Op.Result;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/** One thread's use of one cache on one node, which records each call in the round's history. */
final class Client {
  private static final int KEYS = 6;
  private static final AtomicLong values = new AtomicLong();
  private static final ThreadLocal<Client> current = new ThreadLocal<>();

  private final Node node;
  private final String cacheName;
  private final Mode mode;
  private final History history;
  private final Random random;
  private final List<String> keys;
  private final List<Load> loads = new ArrayList<>();

  private record Load(String key, String value, long start) {}

  Client(Node node, Workload workload, Mode mode, int round, History history, long seed) {
    this.node = node;
    this.cacheName = Node.cacheName(workload, mode);
    this.mode = mode;
    this.history = history;
    this.random = new Random(seed);
    this.keys = IntStream.range(0, KEYS).mapToObj(i -> cacheName + round + "." + i).toList();
  }

  /** The client whose step is running on this thread. */
  static Client current() {
    return current.get();
  }

  static void pause(long millis) {
    LockSupport.parkNanos(MILLISECONDS.toNanos(millis));
  }

  /** Runs a step, during which the node stays open. */
  void step(Consumer<Client> step) {
    current.set(this);
    try {
      node.whileOpen(() -> step.accept(this));
    } finally {
      current.remove();
    }
  }

  TerraceCache<String, String> cache() {
    return node.cache(cacheName);
  }

  int below(int bound) {
    return random.nextInt(bound);
  }

  boolean oneIn(int chances) {
    return below(chances) == 0;
  }

  String anyKey() {
    return keys.get(below(KEYS));
  }

  /** Each key is half as likely as the one before: races need busy keys, staleness quiet ones. */
  String busyKey() {
    return keys.get(Math.min(KEYS - 1, Integer.numberOfTrailingZeros(random.nextInt())));
  }

  String newValue() {
    return "v" + values.incrementAndGet();
  }

  @Nullable String get(String key) {
    return read("get", List.of(key), () -> Collections.singletonMap(key, cache().get(key)))
        .get(key);
  }

  void getAll() {
    read("getAll", keys, () -> cache().getAll(Set.copyOf(keys)));
  }

  /** Records a call that reads, and the loads that it causes. */
  Map<String, String> read(String call, List<String> wanted, Supplier<Map<String, String>> read) {
    long start = History.now();
    Map<String, String> found = read.get();
    long end = History.now();
    for (String key : wanted) {
      String saw = Objects.requireNonNullElse(found.get(key), Op.ABSENT);
      add(call, key, new Op.Span(start, end), Effect.READ, Result.DONE, saw, null);
    }
    for (Load load : loads) {
      Op.Span span = new Op.Span(start, load.start(), end);
      add("load", load.key(), span, Effect.LOAD, Result.DONE, null, load.value());
    }
    loads.clear();
    return found;
  }

  /** Called by a loader: reads a row, and returns the value that stands for this load of it. */
  String loading(String key, Supplier<String> row) {
    long start = History.now();
    String value = newValue() + "/" + row.get();
    loads.add(new Load(key, value, start));
    return value;
  }

  /**
   * Records a load on any node and thread, and returns the value that stands for it. Nobody sees
   * when or whether it is stored, so it counts as a call that never returned.
   */
  String loadingUnobserved(String loadingNode, String key) {
    String value = newValue();
    Op.Target target = new Op.Target(cacheName, mode, key);
    Op.Span span = new Op.Span(History.now(), Timeline.NEVER);
    history.ops.add(
        new Op(loadingNode, target, "load", span, Effect.LOAD, Result.FAILED, null, value));
    return value;
  }

  void put(String key) {
    String value = newValue();
    writeBlindly("put", Map.of(key, value), () -> cache().put(key, value));
  }

  void putAll() {
    Map<String, String> entries = new HashMap<>();
    for (int i = 0; i < 3; i++) {
      entries.put(busyKey(), newValue());
    }
    writeBlindly("putAll", entries, () -> cache().putAll(entries));
  }

  void remove(String key) {
    writeBlindly("remove", Collections.singletonMap(key, null), () -> cache().remove(key));
  }

  void clear() {
    writeBlindly("clear", Collections.singletonMap(Op.EVERY_KEY, null), () -> cache().clear());
  }

  /** Records a call that sets the keys to these values, or removes those whose value is null. */
  void writeBlindly(String call, Map<String, @Nullable String> entries, Runnable write) {
    long start = History.now();
    Result result = succeeds(write) ? Result.DONE : Result.FAILED;
    Op.Span span = new Op.Span(start, History.now());
    entries.forEach((key, value) -> add(call, key, span, effectOf(value), result, null, value));
  }

  /**
   * Records an atomic operation.
   *
   * @param value null for a removal
   * @param write returns what it replaced, {@link Op#ABSENT}, or null if it was refused
   */
  void write(String call, String key, @Nullable String value, Supplier<@Nullable String> write) {
    String[] saw = new String[1];
    long start = History.now();
    boolean returned = succeeds(() -> saw[0] = write.get());
    Op.Span span = new Op.Span(start, History.now());
    Result answer = saw[0] == null ? Result.REFUSED : Result.DONE;
    add(call, key, span, effectOf(value), returned ? answer : Result.FAILED, saw[0], value);
  }

  /** Only a strict write may throw. Any other exception fails the run. */
  private boolean succeeds(Runnable write) {
    try {
      write.run();
      return true;
    } catch (CacheException e) {
      if (mode != Mode.STRICT) {
        throw e;
      }
      return false;
    }
  }

  private static Effect effectOf(@Nullable String value) {
    return value == null ? Effect.REMOVE : Effect.PUT;
  }

  private void add(
      String call,
      String key,
      Op.Span span,
      Effect effect,
      Result result,
      @Nullable String saw,
      @Nullable String wrote) {
    Op.Target target = new Op.Target(cacheName, mode, key);
    history.ops.add(new Op(node.name(), target, call, span, effect, result, saw, wrote));
  }
}
