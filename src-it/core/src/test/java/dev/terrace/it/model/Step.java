package dev.terrace.it.model;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import javax.cache.Cache;

/** One operation, done to a cache and to the model, which must answer alike. */
record Step(Kind kind, String key, int value) {
  static final Set<String> KEYS = Set.of("a", "b", "c");

  enum Kind {
    GET,
    GET_ALL,
    CONTAINS,
    ITERATE,
    PUT,
    PUT_ALL,
    GET_AND_PUT,
    PUT_IF_ABSENT,
    REPLACE,
    REPLACE_IF_EQUAL,
    GET_AND_REPLACE,
    REMOVE,
    REMOVE_IF_EQUAL,
    GET_AND_REMOVE,
    REMOVE_KEYS,
    REMOVE_ALL,
    CLEAR,
    INVOKE_READ,
    INVOKE_ADD,
    INVOKE_REMOVE,
    WAIT
  }

  void check(World world, Cache<String, Integer> cache, Model model) {
    Integer old = model.peek(key);
    Set<String> pair = key.equals("a") ? Set.of("a", "b") : Set.of("a", key);
    switch (kind) {
      case GET -> same(cache.get(key), model.get(key));
      case GET_ALL -> same(cache.getAll(pair), model.getAll(pair));
      case CONTAINS -> same(cache.containsKey(key), old != null);
      case ITERATE -> {
        Map<String, Integer> found = new HashMap<>();
        cache.forEach(entry -> same(found.put(entry.getKey(), entry.getValue()), null));
        same(found, model.getAll(KEYS));
      }
      case PUT -> {
        cache.put(key, value);
        model.set(key, value);
      }
      case PUT_ALL -> {
        cache.putAll(pair.stream().collect(Collectors.toMap(each -> each, each -> value)));
        pair.forEach(each -> model.set(each, value));
      }
      case GET_AND_PUT -> same(cache.getAndPut(key, value), model.set(key, value));
      case PUT_IF_ABSENT ->
          same(cache.putIfAbsent(key, value), old == null && model.set(key, value) == null);
      case REPLACE -> same(cache.replace(key, value), old != null && model.set(key, value) != null);
      case REPLACE_IF_EQUAL ->
          same(cache.replace(key, value, value + 1), model.compareAndSet(key, value, value + 1));
      case GET_AND_REPLACE ->
          same(cache.getAndReplace(key, value), old == null ? null : model.set(key, value));
      case REMOVE -> same(cache.remove(key), model.set(key, null) != null);
      case REMOVE_IF_EQUAL -> same(cache.remove(key, value), model.compareAndSet(key, value, null));
      case GET_AND_REMOVE -> same(cache.getAndRemove(key), model.set(key, null));
      case REMOVE_KEYS -> {
        cache.removeAll(pair);
        pair.forEach(each -> model.set(each, null));
      }
      case REMOVE_ALL -> {
        cache.removeAll();
        model.clear();
      }
      case CLEAR -> {
        cache.clear();
        model.clear();
      }
      case INVOKE_READ ->
          same(cache.invoke(key, (entry, arguments) -> entry.getValue()), model.get(key));
      case INVOKE_ADD ->
          same(
              cache.invoke(
                  key,
                  (entry, arguments) -> {
                    Integer before = entry.getValue();
                    entry.setValue(plusValue(before));
                    return before;
                  }),
              model.set(key, plusValue(old)));
      case INVOKE_REMOVE ->
          same(
              cache.invoke(
                  key,
                  (entry, arguments) -> {
                    Integer before = entry.getValue();
                    entry.remove();
                    return before;
                  }),
              model.set(key, null));
      case WAIT -> {
        Duration time = Duration.ofHours(value == 0 ? 2 : 1);
        world.advance(time);
        model.advance(time);
        KEYS.forEach(each -> same(cache.containsKey(each), model.peek(each) != null));
      }
    }
  }

  private int plusValue(Integer before) {
    return before == null ? value : before + value;
  }

  private void same(Object actual, Object expected) {
    assertThat(actual).as("%s", this).isEqualTo(expected);
  }
}
