package dev.terrace.it.faults;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.terrace.TerraceCache;
import dev.terrace.TerraceCachingProvider;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import javax.cache.Cache;

/** A node in a JVM of its own, which answers one command for each line of input. */
public final class RemoteNode {
  private RemoteNode() {}

  public static void main(String[] arguments) throws IOException {
    try (TerraceCachingProvider provider = new TerraceCachingProvider()) {
      Cache<String, Object> cache =
          provider.getCacheManager().createCache("cache", FaultRig.loading(RemoteNode::load));
      System.out.println("ready");
      BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
      for (String line; (line = in.readLine()) != null; ) {
        String[] words = line.split(" ", 2);
        System.out.println("answer " + run(cache, words[0], words[1]));
      }
    }
  }

  private static Object run(Cache<String, Object> cache, String command, String key) {
    try {
      switch (command) {
        case "get" -> {
          return cache.get(key);
        }
        case "warm" -> {
          TerraceCache<?, ?> terrace = cache.unwrap(TerraceCache.class);
          long before = terrace.statistics().tier("heap").orElseThrow().hits();
          Object value;
          do {
            value = cache.get(key);
          } while (terrace.statistics().tier("heap").orElseThrow().hits() == before);
          return value;
        }
        // 100 MB when encoded, and 1 MB in memory.
        case "put-huge" -> cache.put(key, new ArrayList<>(copies(100, new byte[1 << 20])));
        case "put-deep" -> cache.put(key, nested(100_000));
        default -> throw new IllegalStateException(command);
      }
      return "done";
    } catch (IllegalArgumentException refusal) {
      return refusal.getMessage();
    }
  }

  /** Objects that share one array in memory, and each write it in full. */
  private static List<Repeated> copies(int count, byte[] bytes) {
    return Stream.generate(() -> new Repeated(bytes)).limit(count).toList();
  }

  private static final class Repeated implements Serializable {
    private static final long serialVersionUID = 1;

    private final transient byte[] bytes;

    Repeated(byte[] bytes) {
      this.bytes = bytes;
    }

    private void writeObject(ObjectOutputStream out) throws IOException {
      out.defaultWriteObject();
      out.write(bytes);
    }
  }

  static Object nested(int depth) {
    Object value = "core";
    for (int i = 0; i < depth; i++) {
      value = new ArrayList<>(List.of(value));
    }
    return value;
  }

  private static Object load(String key) {
    if (key.equals("slow")) {
      System.out.println("loading");
      FaultRig.pass(Duration.ofMinutes(2));
    }
    return null;
  }
}
