package dev.terrace.it.spring.shop;

import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;

/** A whole application that knows nothing of Terrace. Each price says which run computed it. */
@EnableAutoConfiguration
@EnableCaching
public class Shop {
  enum Size {
    SMALL,
    MEDIUM,
    LARGE
  }

  record Price(Size size, String computedBy) implements Serializable {}

  static class Prices {
    @Cacheable(cacheNames = "prices", key = "{#size, #others}")
    public Price byList(Size size, Set<Size> others, String run) {
      return new Price(size, run);
    }

    @Cacheable("prices")
    public Price bySimpleKey(Size size, Set<Size> others, Map<Size, List<String>> notes) {
      return new Price(size, RUN.get());
    }

    @Cacheable(cacheNames = "prices", key = "#size", sync = true)
    public CompletableFuture<Price> later(Size size, String run) {
      return CompletableFuture.completedFuture(new Price(size, run));
    }
  }

  /** Not an argument, which would become part of the default key. */
  private static final ThreadLocal<String> RUN = new ThreadLocal<>();

  @Bean
  Prices prices() {
    return new Prices();
  }

  /** Asks for three prices, and says which runs computed them. */
  @Bean
  Function<String, String> visit(Prices prices) {
    return run -> {
      Set<Size> all = Set.of(Size.values());
      RUN.set(run);
      try {
        return String.join(
            " ",
            prices.byList(Size.SMALL, all, run).computedBy(),
            prices.bySimpleKey(Size.SMALL, all, Map.of(Size.LARGE, List.of("x"))).computedBy(),
            prices.later(Size.SMALL, run).join().computedBy());
      } finally {
        RUN.remove();
      }
    };
  }

  @SuppressWarnings("unchecked")
  public static String visitAs(ConfigurableApplicationContext app, String run) {
    return (String) app.getBean("visit", Function.class).apply(run);
  }

  public static void main(String[] arguments) {
    try (ConfigurableApplicationContext app = SpringApplication.run(Shop.class, arguments)) {
      System.out.println("computed by " + visitAs(app, arguments[0]));
    }
  }
}
