package dev.terrace.spring;

import dev.terrace.internal.config.Setting;
import dev.terrace.internal.config.Setting.Scope;
import dev.terrace.internal.config.SettingsTable;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.cache.CacheException;
import org.jspecify.annotations.Nullable;

/** Translates the names in Spring's property sources into Terrace's dotted keys. */
final class SettingNames {
  private static final String PREFIX = "terrace.";
  private static final Pattern INDEX = Pattern.compile("(?:\\[(\\d+)]|[._](\\d+)_?)$");
  private static final Pattern MAP_KEY = Pattern.compile("\\.?\\[([^\\]]*[^\\]\\d][^\\]]*)]");
  private static final Pattern SEPARATORS = Pattern.compile("[-_.]");

  private SettingNames() {}

  /** Every key that holds no type's name. */
  static List<String> untyped() {
    return Stream.concat(
            keys(Scope.MANAGER).map(key -> PREFIX + key),
            keys(Scope.CACHE).map(key -> PREFIX + "defaults." + key))
        .toList();
  }

  /** Returns null for another library's property. An unknown key is left for Terrace to refuse. */
  static @Nullable String ofProperty(String name) {
    String key = MAP_KEY.matcher(name).replaceAll(".$1");
    // A file of variables may have been imported as properties.
    return key.regionMatches(true, 0, PREFIX, 0, PREFIX.length()) ? key : ofVariable(name);
  }

  /** Returns null unless the variable is a setting: Kubernetes injects others with our prefix. */
  static @Nullable String ofVariable(String name) {
    String lower = name.toLowerCase(Locale.ROOT);
    if (!lower.startsWith(PREFIX) && !lower.startsWith("terrace_")) {
      return null;
    }
    String plain = withoutIndex(lower);
    String key = untyped().stream().filter(each -> same(each, plain)).findFirst().orElse(null);
    if (key == null) {
      key = typed(List.of(plain.split("[._]+", -1)));
    }
    Matcher index = INDEX.matcher(lower);
    return key == null || !index.find()
        ? key
        : key + "[" + index.group(index.group(1) == null ? 2 : 1) + "]";
  }

  /** Underscores do not show where the type's name ends, so the longest setting wins. */
  private static @Nullable String typed(List<String> words) {
    for (int end = 3; end < words.size() && words.get(1).equals("types"); end++) {
      String rest = String.join("", words.subList(end, words.size()));
      for (String key : Stream.concat(keys(Scope.CACHE), keys(Scope.TYPE)).toList()) {
        if (same(key, rest)) {
          return PREFIX + "types." + String.join("-", words.subList(2, end)) + "." + key;
        }
      }
    }
    return null;
  }

  /** Refuses a shorthand that code may use, but that a file or a variable may not. */
  static void checkScope(String key, String origin) {
    String path = withoutIndex(key).substring(PREFIX.length());
    if (keys(Scope.CACHE).anyMatch(each -> same(each, path))) {
      throw new CacheException(
          "Unknown setting %s (%s). The nearest known key is terrace.defaults.%s."
              .formatted(key, origin, path));
    }
  }

  /** The same for every spelling of a setting, and for all items of a list. */
  static String identity(String key) {
    return SEPARATORS.matcher(withoutIndex(key).toLowerCase(Locale.ROOT)).replaceAll("");
  }

  static String withoutIndex(String key) {
    Matcher index = INDEX.matcher(key);
    return index.find() && index.start() > PREFIX.length() ? key.substring(0, index.start()) : key;
  }

  private static boolean same(String one, String other) {
    return identity(one).equals(identity(other));
  }

  private static Stream<String> keys(Scope scope) {
    return SettingsTable.all().stream().filter(each -> each.scope() == scope).map(Setting::key);
  }
}
