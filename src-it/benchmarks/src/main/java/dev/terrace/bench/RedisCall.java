package dev.terrace.bench;

import dev.terrace.fixture.RedisServer;
import java.util.concurrent.atomic.LongAdder;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.infra.BenchmarkParams;

/** A get or a synchronous put of 1 KiB that goes to Redis. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init")
public class RedisCall {
  @Param("TERRACE")
  public Side side;

  private final byte[] value = Data.kibibyte(-1);
  private final LongAdder calls = new LongAdder();
  private RedisServer redis;
  private Subject<byte[]> subject;
  private double bytesBefore;

  @Setup
  public void open(BenchmarkParams benchmark) {
    redis = RedisServer.start();
    // A put is measured on Terrace's defaults, so it writes to the heap as well.
    subject =
        side == Side.TERRACE && benchmark.getBenchmark().endsWith(".put")
            ? TerraceNode.open(redis.uri(), byte[].class)
            : Subjects.remote(side, redis);
    subject.fill(Data.KEYS, Data::kibibyte);
    bytesBefore = RedisInfo.bytesMoved(redis);
  }

  @Benchmark
  public byte[] get(KeyCursor keys) {
    calls.increment();
    return subject.hit(keys.next());
  }

  @Benchmark
  public void put(KeyCursor keys) {
    calls.increment();
    subject.put(keys.next(), value);
  }

  @TearDown(Level.Iteration)
  public void verifyHealthy() {
    subject.verifyHealthy();
  }

  @TearDown
  public void verifyAndClose() {
    try (RedisServer server = redis;
        Subject<byte[]> unusedCache = subject) {
      RedisInfo.verifyMoved(server, bytesBefore, calls.sum() * Data.KIB);
    }
  }
}
