package dev.terrace.it.shared;

import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
import javax.cache.Cache;
import javax.cache.configuration.MutableCacheEntryListenerConfiguration;
import javax.cache.event.CacheEntryCreatedListener;
import javax.cache.event.CacheEntryEvent;
import javax.cache.event.CacheEntryExpiredListener;
import javax.cache.event.CacheEntryRemovedListener;
import javax.cache.event.CacheEntryUpdatedListener;
import javax.cache.event.EventType;

/** A listener that keeps what it hears. */
final class Recorder
    implements CacheEntryCreatedListener<String, String>,
        CacheEntryUpdatedListener<String, String>,
        CacheEntryRemovedListener<String, String>,
        CacheEntryExpiredListener<String, String> {
  record Heard(EventType type, String key, String oldValue, String value) {}

  final Queue<Heard> heard = new ConcurrentLinkedQueue<>();
  private final Consumer<Heard> reaction;

  Recorder() {
    this(event -> {});
  }

  Recorder(Consumer<Heard> reaction) {
    this.reaction = reaction;
  }

  Recorder listenTo(Cache<String, String> cache, boolean synchronous) {
    cache.registerCacheEntryListener(
        new MutableCacheEntryListenerConfiguration<>(() -> this, null, true, synchronous));
    return this;
  }

  List<Heard> about(String key) {
    return heard.stream().filter(event -> event.key().equals(key)).toList();
  }

  @Override
  public void onCreated(Iterable<CacheEntryEvent<? extends String, ? extends String>> events) {
    events.forEach(this::hear);
  }

  @Override
  public void onUpdated(Iterable<CacheEntryEvent<? extends String, ? extends String>> events) {
    events.forEach(this::hear);
  }

  @Override
  public void onRemoved(Iterable<CacheEntryEvent<? extends String, ? extends String>> events) {
    events.forEach(this::hear);
  }

  @Override
  public void onExpired(Iterable<CacheEntryEvent<? extends String, ? extends String>> events) {
    events.forEach(this::hear);
  }

  private void hear(CacheEntryEvent<? extends String, ? extends String> event) {
    Heard next =
        new Heard(event.getEventType(), event.getKey(), event.getOldValue(), event.getValue());
    reaction.accept(next);
    heard.add(next);
  }
}
