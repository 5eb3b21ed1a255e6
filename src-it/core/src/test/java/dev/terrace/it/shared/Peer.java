package dev.terrace.it.shared;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.io.Serializable;
import java.time.DayOfWeek;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.Caching;
import javax.cache.configuration.MutableConfiguration;

/** A node in a JVM of its own that uses only {@code javax.cache}. Answers each line of input. */
final class Peer {
  record Query(DayOfWeek day, Map<String, Object> filters, List<String> names)
      implements Serializable {}

  private static final CompletableFuture<Void> told = new CompletableFuture<>();

  private Peer() {}

  public static void main(String[] arguments) throws Exception {
    boolean first = Boolean.parseBoolean(arguments[0]);
    try (CacheManager manager = Caching.getCachingProvider().getCacheManager();
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8))) {
      Cache<Object, String> plain = manager.createCache("plain", new MutableConfiguration<>());
      Cache<String, Integer> counts = manager.createCache("counts", new MutableConfiguration<>());
      Source source = new Source(Peer::loadWhenTold);
      Cache<String, String> loaded =
          manager.createCache(
              "loaded",
              new MutableConfiguration<String, String>()
                  .setReadThrough(true)
                  .setCacheLoaderFactory(() -> source));
      List<CompletableFuture<String>> missing = List.of();
      for (String line; (line = input.readLine()) != null; ) {
        String[] words = line.split(" ", -1);
        Object answer =
            switch (words[0]) {
              case "put" -> plain.getAndPut(words[1], words[2]);
              case "get" -> plain.get(words[1]);
              case "put-keys" -> {
                keys(first).forEach(key -> plain.put(key, words[1]));
                yield "done";
              }
              case "get-keys" -> keys(first).stream().map(plain::get).toList();
              case "increment" ->
                  join(
                      start(
                          4,
                          () ->
                              IntStream.range(0, 200)
                                  .map(i -> counts.invoke("n", AtomicTest.INCREMENT))
                                  .max()
                                  .orElseThrow()));
              case "miss" -> {
                missing = start(16, () -> loaded.get("k"));
                yield "started";
              }
              case "finish" -> {
                told.complete(null);
                yield Set.copyOf(join(missing)) + " " + source.asked.size();
              }
              case "count" -> counts.get("n");
              default -> throw new IllegalArgumentException(line);
            };
        System.out.println("= " + answer);
      }
    }
  }

  private static String loadWhenTold(String key) {
    System.out.println("loading " + key);
    told.join();
    return "by-" + ProcessHandle.current().pid();
  }

  /** The same keys on both peers, built so that Java serialization gives them different bytes. */
  private static List<Object> keys(boolean first) {
    String name = "name";
    List<String> names =
        first
            ? List.of(name, name)
            : new ArrayList<>(List.of(name, String.valueOf(name.toCharArray())));
    Map<String, Object> filters = first ? new LinkedHashMap<>() : new TreeMap<>();
    filters.put("z", DayOfWeek.FRIDAY);
    filters.put("a", 1);
    Set<DayOfWeek> days =
        first ? new HashSet<>(List.of(DayOfWeek.values())) : Set.of(DayOfWeek.values());
    return List.of(names, filters, days, new Query(DayOfWeek.MONDAY, filters, names));
  }

  private static <T> List<CompletableFuture<T>> start(int threads, Supplier<T> task) {
    return Stream.generate(
            () -> CompletableFuture.supplyAsync(task, run -> new Thread(run).start()))
        .limit(threads)
        .toList();
  }

  private static <T> List<T> join(List<CompletableFuture<T>> tasks) {
    return tasks.stream().map(CompletableFuture::join).toList();
  }
}
