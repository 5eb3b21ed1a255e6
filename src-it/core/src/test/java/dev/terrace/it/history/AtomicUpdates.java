package dev.terrace.it.history;

import javax.cache.Cache;
import org.jspecify.annotations.Nullable;

/** Operations that decide on the old value, and a few plain writes that overtake them. */
final class AtomicUpdates implements Workload {
  @Override
  public String name() {
    return "atomic";
  }

  @Override
  public void write(Client client) {
    String key = client.busyKey();
    String value = client.newValue();
    Cache<String, String> cache = client.cache();
    switch (client.below(16)) {
      case 0 -> client.put(key);
      case 1 -> client.write("getAndRemove", key, null, () -> found(cache.getAndRemove(key)));
      case 2, 3 -> client.write("getAndPut", key, value, () -> found(cache.getAndPut(key, value)));
      case 4, 5 ->
          client.write(
              "putIfAbsent", key, value, () -> cache.putIfAbsent(key, value) ? Op.ABSENT : null);
      case 6 -> client.write("getAndReplace", key, value, () -> cache.getAndReplace(key, value));
      case 7, 8, 9 -> compareAndSet(client, key, value);
      case 10 -> compareAndSet(client, key, null);
      default -> invoke(client, key, value);
    }
  }

  private static void compareAndSet(Client client, String key, @Nullable String value) {
    String old = client.get(key);
    Cache<String, String> cache = client.cache();
    if (old != null && value == null) {
      client.write("removeIfEqual", key, null, () -> cache.remove(key, old) ? old : null);
    } else if (old != null) {
      client.write("replace", key, value, () -> cache.replace(key, old, value) ? old : null);
    }
  }

  private static void invoke(Client client, String key, String value) {
    int thinkingMillis = client.oneIn(3) ? client.below(30) : 0;
    client.write(
        "invoke",
        key,
        value,
        () ->
            client
                .cache()
                .invoke(
                    key,
                    (entry, arguments) -> {
                      String old = found(entry.getValue());
                      Client.pause(thinkingMillis);
                      entry.setValue(value);
                      return old;
                    }));
  }

  private static String found(@Nullable String value) {
    return value == null ? Op.ABSENT : value;
  }
}
