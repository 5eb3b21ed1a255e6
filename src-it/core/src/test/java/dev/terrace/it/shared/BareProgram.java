package dev.terrace.it.shared;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import javax.cache.Cache;
import javax.cache.Caching;
import javax.cache.configuration.MutableConfiguration;

/** Uses a cache with no configuration, and reports what that started. */
final class BareProgram {
  private BareProgram() {}

  public static void main(String[] arguments) {
    List<String> providers = new ArrayList<>();
    Caching.getCachingProviders().forEach(provider -> providers.add(provider.getClass().getName()));
    System.out.println("providers: " + providers);

    Set<Thread> before = Thread.getAllStackTraces().keySet();
    Cache<String, List<String>> cache =
        Caching.getCachingProvider()
            .getCacheManager()
            .createCache("bare", new MutableConfiguration<>());
    cache.put("k", new ArrayList<>(List.of("v")));
    System.out.println("value: " + cache.get("k"));
    System.out.println(
        "threads: "
            + Thread.getAllStackTraces().keySet().stream()
                .filter(thread -> !before.contains(thread))
                .map(Thread::getName)
                .collect(Collectors.joining(" ")));
  }
}
