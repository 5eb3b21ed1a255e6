package dev.terrace.it.lifecycle;

import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.lang.management.ManagementFactory;
import java.lang.management.MonitorInfo;
import java.lang.management.ThreadInfo;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import javax.cache.Cache;
import javax.cache.event.CacheEntryCreatedListener;
import javax.cache.event.CacheEntryEvent;
import javax.cache.expiry.Duration;
import javax.cache.expiry.ExpiryPolicy;
import javax.cache.integration.CacheLoader;
import javax.cache.integration.CacheWriter;

/** Plays every part that user code can, and notes the monitors that its thread holds meanwhile. */
final class Witness
    implements Serializable,
        CacheLoader<String, Witness>,
        CacheWriter<String, Witness>,
        CacheEntryCreatedListener<String, Witness>,
        ExpiryPolicy {
  static final Map<String, List<MonitorInfo>> MONITORS = new ConcurrentHashMap<>();

  private static final long serialVersionUID = 1;

  static ThreadInfo inspect(Thread thread) {
    return ManagementFactory.getThreadMXBean()
        .getThreadInfo(new long[] {thread.getId()}, true, false)[0];
  }

  static <T> T note(String place, T result) {
    List<MonitorInfo> held = List.of(inspect(Thread.currentThread()).getLockedMonitors());
    MONITORS.computeIfAbsent(place, unused -> new CopyOnWriteArrayList<>()).addAll(held);
    return result;
  }

  @Override
  public Witness load(String key) {
    return note("loader", this);
  }

  @Override
  public Map<String, Witness> loadAll(Iterable<? extends String> keys) {
    Map<String, Witness> loaded = new HashMap<>();
    keys.forEach(key -> loaded.put(key, load(key)));
    return loaded;
  }

  @Override
  public void write(Cache.Entry<? extends String, ? extends Witness> entry) {
    note("writer", entry);
  }

  @Override
  public void writeAll(Collection<Cache.Entry<? extends String, ? extends Witness>> entries) {
    note("writer", entries).clear();
  }

  @Override
  public void delete(Object key) {
    note("writer", key);
  }

  @Override
  public void deleteAll(Collection<?> keys) {
    note("writer", keys).clear();
  }

  @Override
  public void onCreated(Iterable<CacheEntryEvent<? extends String, ? extends Witness>> events) {
    note("listener", events);
  }

  @Override
  public Duration getExpiryForCreation() {
    return note("expiry", Duration.ONE_HOUR);
  }

  @Override
  public Duration getExpiryForAccess() {
    return getExpiryForCreation();
  }

  @Override
  public Duration getExpiryForUpdate() {
    return getExpiryForCreation();
  }

  private void writeObject(ObjectOutputStream out) throws IOException {
    note("serialization", out).defaultWriteObject();
  }

  private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
    note("serialization", in).defaultReadObject();
  }
}
