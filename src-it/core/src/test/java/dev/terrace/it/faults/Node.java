package dev.terrace.it.faults;

import static dev.terrace.it.Polling.eventually;

import dev.terrace.TerraceCache;
import dev.terrace.TerraceCacheManager;
import dev.terrace.TerraceEntry;
import dev.terrace.TerraceStatistics;
import dev.terrace.TerraceStatistics.State;
import dev.terrace.fixture.FaultProxy;

/** One manager with one cache, and the proxy that all its connections go through. */
record Node(TerraceCacheManager manager, TerraceCache<String, Object> cache, FaultProxy proxy) {
  Object get(String key) {
    return cache.get(key);
  }

  void put(String key, Object value) {
    cache.put(key, value);
  }

  /** Reads until the heap answers with this value. */
  void warm(String key, Object value) {
    eventually(
        () -> {
          TerraceEntry<String, Object> entry = cache.getEntry(key);
          return entry != null && entry.source().equals("heap") && entry.getValue().equals(value);
        });
  }

  /** Cuts the node off from Redis, and waits until it knows. */
  void disconnect() {
    proxy.refuse();
    proxy.all().cut();
    awaitState(State.DEGRADED);
  }

  /** Ends all faults, and waits until the node has nothing left to replay. */
  void reconnect() {
    proxy.heal();
    awaitState(State.CONNECTED);
  }

  void awaitState(State state) {
    eventually(() -> cache.statistics().state() == state);
  }

  TerraceStatistics.Tier tier(String name) {
    return cache.statistics().tier(name).orElseThrow();
  }

  long gauge(String name) {
    return cache.statistics().gauges().get(name);
  }

  /** Adds one to a counter that starts at 0, and returns the sum. */
  int increment(String key, Runnable afterReading) {
    return cache.invoke(
        key,
        (entry, arguments) -> {
          int sum = 1 + (entry.exists() ? (Integer) entry.getValue() : 0);
          afterReading.run();
          entry.setValue(sum);
          return sum;
        });
  }
}
