package dev.terrace.examples.demo;

import dev.terrace.fixture.ChildJvm;
import dev.terrace.fixture.RedisServer;
import java.time.Duration;
import java.util.function.Consumer;

/** Starts Redis and two {@link Node}s, and prints what each does with one key. */
public final class Demo {
  private static final Duration PATIENCE = Duration.ofSeconds(30);

  private Demo() {}

  public static void main(String[] arguments) throws InterruptedException {
    run(System.out::println);
  }

  static void run(Consumer<String> out) throws InterruptedException {
    try (RedisServer redis = RedisServer.start();
        ChildJvm a = startNode(redis);
        ChildJvm b = startNode(redis)) {
      a.expect("ready");
      b.expect("ready");
      out.accept(
          "Redis is at %s. Node A is process %d, and node B is process %d."
              .formatted(redis.uri(), a.pid(), b.pid()));

      out.accept("\nNo tier has the key, so A runs the loader:");
      out.accept("  A: " + ask(a, "get tea"));
      out.accept("B finds what A loaded in Redis, and keeps a copy:");
      out.accept("  B: " + ask(b, "get tea"));
      out.accept("B's next read does not leave its JVM:");
      String old = ask(b, "get tea");
      out.accept("  B: " + old);

      out.accept("A changes the value, and B drops its copy:");
      out.accept("  A: " + ask(a, "put tea 4.20"));
      out.accept("  B: " + askUntilChanged(b, "get tea", old));

      out.accept("\nStatistics:");
      out.accept("  A: " + ask(a, "statistics"));
      out.accept("  B: " + ask(b, "statistics"));
    }
  }

  private static ChildJvm startNode(RedisServer redis) {
    return ChildJvm.of(Node.class)
        .property("terrace.redis.uri", redis.uri())
        // Generous, so that a busy machine shows the same steps as an idle one.
        .property("terrace.redis.timeout", "30s")
        .property("terrace.defaults.max-staleness", "30s")
        .start();
  }

  private static String ask(ChildJvm node, String command) {
    node.send(command);
    return node.expect(Node.ANSWER);
  }

  /** A put returns once Redis has it, which may be a moment before other nodes hear of it. */
  private static String askUntilChanged(ChildJvm node, String command, String old)
      throws InterruptedException {
    long start = System.nanoTime();
    while (System.nanoTime() - start < PATIENCE.toNanos()) {
      String answer = ask(node, command);
      if (!answer.equals(old)) {
        return answer;
      }
      Thread.sleep(10);
    }
    throw new IllegalStateException("The node still answers " + old);
  }
}
