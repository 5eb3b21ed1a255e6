package dev.terrace.internal.config;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.cache.CacheException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Turns what one source says into checked assignments. */
final class Source {
  private static final Logger log = LoggerFactory.getLogger(Source.class);
  // The ways in which YAML, Spring and the environment number the items of a list.
  private static final Pattern INDEXED = Pattern.compile("(.+)(?:\\[(\\d{1,9})]|[._](\\d{1,9})_?)");

  private Source() {}

  static List<Assignment> properties(Properties properties, String origin) {
    Map<String, Object> all = new TreeMap<>();
    for (String name : properties.stringPropertyNames()) {
      all.put(name, properties.getProperty(name, ""));
    }
    // Frameworks also put numbers, flags and lists there, which the string view skips.
    properties.forEach((name, value) -> all.put(name.toString(), value));
    List<RawSetting> raw = new ArrayList<>();
    all.forEach(
        (name, value) -> {
          if (!Text.lower(Text.trim(name)).startsWith("terrace.")) {
            return;
          }
          Object plain = value instanceof Object[] array ? Arrays.asList(array) : value;
          if (plain instanceof Collection<?> items && !items.isEmpty()) {
            int index = 0;
            for (Object item : items) {
              raw.add(new RawSetting(name + "[" + index++ + "]", String.valueOf(item), origin));
            }
          } else {
            raw.add(
                new RawSetting(name, plain instanceof Collection ? "" : plain.toString(), origin));
          }
        });
    return check(raw, Dialect.DOTTED);
  }

  static List<Assignment> environment(Map<String, String> variables) {
    Map<String, String> ours = new TreeMap<>(variables);
    ours.keySet().removeIf(name -> !name.matches("(?i)terrace[._].*"));
    return map(ours, "environment", Dialect.ENVIRONMENT);
  }

  static List<Assignment> map(Map<String, String> settings, String origin, Dialect dialect) {
    List<RawSetting> raw = new ArrayList<>();
    settings.forEach((key, value) -> raw.add(new RawSetting(key, value, origin)));
    return check(raw, dialect);
  }

  static List<Assignment> check(List<RawSetting> source, Dialect dialect) {
    List<Assignment> found = new ArrayList<>();
    Map<String, Items> lists = new LinkedHashMap<>();
    for (RawSetting raw : source) {
      Matcher indexed = INDEXED.matcher(Text.trim(raw.key()));
      boolean isItem = indexed.matches();
      String written = isItem ? indexed.group(1) : Text.trim(raw.key());
      Key key = dialect.recognise(written);
      if (key == null) {
        unknown(written, raw.origin(), dialect);
      } else if (isItem) {
        int index = Integer.parseInt(indexed.group(indexed.group(2) == null ? 3 : 2));
        Items list =
            lists.computeIfAbsent(
                key.identity(), unused -> new Items(key, written, raw.origin(), new TreeMap<>()));
        if (list.byIndex().put(index, raw.value()) != null) {
          throw setTwice(key, list.origin(), raw.origin());
        }
      } else {
        List<String> items =
            key.setting().format().isList()
                ? List.of(Text.unquote(raw.value()).split("[,\\r\\n]", -1))
                : List.of(raw.value());
        found.add(new Assignment(key, written, items, raw.origin()));
      }
    }
    for (Items list : lists.values()) {
      List<String> items = List.copyOf(list.byIndex().values());
      found.add(new Assignment(list.key(), list.written(), items, list.origin()));
    }
    return withoutRepeats(found);
  }

  private static List<Assignment> withoutRepeats(List<Assignment> assignments) {
    Map<String, Assignment> byKey = new LinkedHashMap<>();
    for (Assignment next : assignments) {
      Assignment first = byKey.putIfAbsent(next.key().identity(), next);
      if (first != null && !Objects.equals(first.value(), next.value())) {
        throw setTwice(next.key(), first.origin(), next.origin());
      }
    }
    return List.copyOf(byKey.values());
  }

  private static CacheException setTwice(Key key, String first, String second) {
    return new CacheException(
        "%s is set twice (%s). Keep one."
            .formatted(key, first.equals(second) ? first : first + " and " + second));
  }

  private static void unknown(String written, String origin, Dialect dialect) {
    if (dialect == Dialect.CACHE_CODE && Dialect.MANAGER_CODE.recognise(written) != null) {
      throw new CacheException(
          "%s (%s) is a setting of the cache manager, not of one cache. Give it to getCacheManager."
              .formatted(written, origin));
    }
    if (dialect == Dialect.DOTTED && !resemblesAKey(written)) {
      // A stray line in a file may be the tail of a wrapped password, so its text is left out.
      throw new CacheException(
          "Unknown setting (%s): every key in a settings file starts with 'terrace.'."
              .formatted(origin));
    }
    Key nearest = dialect.nearest(written);
    String message =
        "Unknown setting %s (%s). The nearest known key is %s"
            .formatted(
                Text.excerpt(written).replaceFirst("[=:].*", ""), origin, dialect.spell(nearest));
    if (dialect == Dialect.ENVIRONMENT) {
      // Kubernetes injects variables such as TERRACE_SERVICE_HOST for a service named "terrace".
      log.warn("{}. The variable is ignored.", message);
      return;
    }
    message += ", which accepts " + nearest.setting().accepted() + ".";
    if (written.matches("(?i).*types(\\.[^.]+){3,}") && !written.contains(".heap.")) {
      message += " A type's name holds no dots: list dotted cache names under caches.";
    }
    throw new CacheException(message);
  }

  private static boolean resemblesAKey(String written) {
    String firstWord = Text.excerpt(written).split("\\.", 2)[0];
    return Text.distance(Text.fold(firstWord), "terrace") <= 2
        || Dialect.MANAGER_CODE.recognise(written) != null;
  }

  private record Items(
      Key key, String written, String origin, SortedMap<Integer, String> byIndex) {}
}
