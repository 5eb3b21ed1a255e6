package dev.terrace.it.model;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** What a cache should hold: a plain map with deadlines, in minutes. */
final class Model {
  private record Held(int value, long deadline, long limit) {}

  private final Map<String, Held> entries = new HashMap<>();
  private final Rule rule;
  private long now;

  Model(Rule rule) {
    this.rule = rule;
  }

  void advance(Duration time) {
    now += time.toMinutes();
    entries.values().removeIf(held -> held.deadline() <= now);
  }

  Integer peek(String key) {
    Held held = entries.get(key);
    return held == null ? null : held.value();
  }

  Integer get(String key) {
    if (rule.onAccess != 0) {
      entries.computeIfPresent(
          key,
          (unused, held) ->
              new Held(held.value(), Math.min(held.limit(), now + rule.onAccess), held.limit()));
    }
    return peek(key);
  }

  Map<String, Integer> getAll(Set<String> keys) {
    return keys.stream()
        .filter(entries::containsKey)
        .collect(Collectors.toMap(key -> key, this::get));
  }

  /** Removes if the value is null. Returns the old value. */
  Integer set(String key, Integer value) {
    Held old = entries.remove(key);
    if (value != null) {
      long deadline =
          old == null
              ? now + rule.onCreate
              : rule.onUpdate == 0 ? old.deadline() : now + rule.onUpdate;
      entries.put(key, new Held(value, deadline, now + rule.limit));
    }
    return old == null ? null : old.value();
  }

  /** A comparison that fails counts as an access. */
  boolean compareAndSet(String key, Integer expected, Integer value) {
    boolean matches = expected.equals(peek(key));
    if (matches) {
      set(key, value);
    } else {
      get(key);
    }
    return matches;
  }

  void clear() {
    entries.clear();
  }
}
