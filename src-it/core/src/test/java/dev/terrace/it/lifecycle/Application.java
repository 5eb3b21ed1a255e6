package dev.terrace.it.lifecycle;

import dev.terrace.TerraceCachingProvider;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Properties;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.configuration.MutableCacheEntryListenerConfiguration;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.event.CacheEntryCreatedListener;
import javax.cache.spi.CachingProvider;

/** Uses a cache with classes of its own, as an application that is later unloaded would. */
public final class Application implements BiConsumer<CachingProvider, Properties> {
  record Id(int number, String region) implements Serializable {}

  static final class Value implements Serializable {
    private static final long serialVersionUID = 1;

    final ArrayList<Id> related = new ArrayList<>();
  }

  /** Takes a provider of its own if it is given none. Properties say how and when to close. */
  @Override
  public void accept(CachingProvider given, Properties properties) {
    CachingProvider provider = given != null ? given : new TerraceCachingProvider();
    CacheManager manager =
        provider.getCacheManager(null, Application.class.getClassLoader(), properties);
    Cache<Id, Value> cache = use(manager, "sync");
    Cache<Id, Value> queued = use(manager, "async");
    switch (properties.getProperty("close")) {
      case "never" -> {}
      case "twice" -> {
        cache.put(new Id(-1, "last"), new Value());
        cache.forEach(entry -> entry.getValue().related.clear());
        cache.close();
        manager.close();
        manager.close();
        cache.close();
      }
      case "listener" -> {
        CompletableFuture<Void> closed = new CompletableFuture<>();
        listen(
            cache,
            events -> {
              manager.close();
              closed.complete(null);
            });
        cache.put(new Id(-1, "last"), new Value());
        closed.join();
      }
      case "outage" -> {
        LeftoverFinder.tell("ready for the outage");
        queued.put(new Id(-1, "missed"), new Value());
        cache.put(new Id(-1, "missed"), new Value());
        manager.close();
      }
      default -> throw new IllegalArgumentException(properties.getProperty("close"));
    }
  }

  private static Cache<Id, Value> use(CacheManager manager, String name) {
    Cache<Id, Value> cache =
        manager.createCache(
            name,
            new MutableConfiguration<Id, Value>()
                .setTypes(Id.class, Value.class)
                .setStatisticsEnabled(true)
                .setManagementEnabled(true));
    listen(cache, events -> events.forEach(event -> event.getValue().related.clear()));
    for (int i = 0; i < 20; i++) {
      Id id = new Id(i, "north");
      Value value = new Value();
      value.related.add(id);
      cache.put(id, value);
      cache.invoke(id, (entry, arguments) -> entry.getValue());
    }
    cache.clear();
    return cache;
  }

  private static void listen(
      Cache<Id, Value> cache, CacheEntryCreatedListener<Id, Value> listener) {
    cache.registerCacheEntryListener(
        new MutableCacheEntryListenerConfiguration<>(() -> listener, null, false, true));
  }
}
