package dev.terrace.bench;

import dev.terrace.fixture.RedisServer;
import java.util.function.IntFunction;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** A get that the heap answers, with Redis attached where the side can use it. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init")
public class HeapHit {
  @Param("TERRACE")
  public Side side;

  @Param("false")
  public boolean statistics;

  @Param("false")
  public boolean mutable;

  private RedisServer redis;
  private Subject<?> subject;
  private long missesBefore;

  @Setup
  public void open() {
    redis = RedisServer.start();
    subject = mutable ? filled(Product.class, Product::new) : filled(String.class, Data::shortText);
    for (String key : Data.keys(Data.KEYS)) {
      subject.hit(key);
    }
    missesBefore = subject.heapMisses();
  }

  private <V> Subject<V> filled(Class<V> type, IntFunction<V> values) {
    Subject<V> opened = Subjects.near(side, redis, type, statistics);
    opened.fill(Data.KEYS, values);
    return opened;
  }

  @Benchmark
  public Object get(KeyCursor keys) {
    return subject.hit(keys.next());
  }

  @TearDown
  public void verifyAndClose() {
    try (RedisServer unusedServer = redis;
        Subject<?> cache = subject) {
      long misses = cache.heapMisses() - missesBefore;
      Check.that(misses == 0, misses + " reads went past the heap");
      if (cache.hit(Data.key(0)) instanceof Product product) {
        product.tags.clear();
        Check.that(!((Product) cache.hit(Data.key(0))).tags.isEmpty(), "The value was not copied");
      }
    }
  }
}
