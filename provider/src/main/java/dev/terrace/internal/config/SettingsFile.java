package dev.terrace.internal.config;

import java.io.IOException;
import java.io.StringReader;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.cache.CacheException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Finds and reads a manager's settings file. */
final class SettingsFile {
  private static final Logger log = LoggerFactory.getLogger(SettingsFile.class);
  private static final Pattern YAML_ROOT = Pattern.compile("(?im)^terrace\\h*:");
  private static final char UNDECODABLE = 0xFFFD;

  private SettingsFile() {}

  /** Reads the file that the URI names, or else the one on the class path, if there is one. */
  static List<RawSetting> forManager(URI uri, ClassLoader loader) {
    if (TextFiles.hasFileScheme(uri.toString())) {
      return read(uri.toString(), RedisUris.redact(uri).toString(), loader);
    }
    if (uri.toString().matches("(?i).*\\.(properties|ya?ml)")) {
      log.warn(
          "The cache manager's URI {} is only a name. To read a file, start it with file:,"
              + " classpath: or jar:",
          RedisUris.redact(uri));
    }
    List<String> found =
        Stream.of("terrace.properties", "terrace.yaml", "terrace.yml")
            .filter(name -> loader.getResource(name) != null)
            .map(name -> "classpath:" + name)
            .toList();
    if (found.size() > 1) {
      throw new CacheException(
          "Found %s. Keep one, or name one in the cache manager's URI."
              .formatted(String.join(" and ", found)));
    }
    return found.isEmpty() ? List.of() : read(found.get(0), found.get(0), loader);
  }

  private static List<RawSetting> read(String location, String name, ClassLoader loader) {
    String text;
    try {
      text = TextFiles.read(location, loader);
    } catch (IOException e) {
      throw new CacheException(
          "Cannot read the settings file " + name + ": " + e.getMessage() + ".");
    }
    if (Text.trim(text).startsWith("<")) {
      throw new CacheException(name + " is XML, but Terrace's settings are properties or YAML.");
    }
    boolean yaml = location.matches("(?i).*\\.(ya?ml|json)") || YAML_ROOT.matcher(text).find();
    List<RawSetting> settings = yaml ? YamlFile.parse(text, name) : properties(text, name);
    for (RawSetting setting : settings) {
      if ((setting.key() + setting.value()).indexOf(UNDECODABLE) >= 0) {
        throw new CacheException(setting.origin() + " is not UTF-8. Save the file as UTF-8.");
      }
    }
    return settings;
  }

  /** Gives {@link Properties} one logical line at a time, to know each setting's line number. */
  private static List<RawSetting> properties(String text, String name) {
    List<RawSetting> settings = new ArrayList<>();
    List<String> lines = text.lines().map(Text::trim).toList();
    int next = 0;
    while (next < lines.size()) {
      String line = lines.get(next++);
      if (line.startsWith("#") || line.startsWith("!")) {
        continue;
      }
      String origin = name + ", line " + next;
      StringBuilder logical = new StringBuilder(line);
      while (continues(line) && next < lines.size()) {
        line = lines.get(next++);
        logical.append('\n').append(line);
      }
      Properties parsed = new Properties();
      try {
        parsed.load(new StringReader(logical.toString()));
      } catch (IOException | IllegalArgumentException e) {
        throw new CacheException(origin + " has a malformed escape. Write a backslash as \\\\.");
      }
      for (String key : parsed.stringPropertyNames()) {
        settings.add(new RawSetting(key, parsed.getProperty(key, ""), origin));
      }
    }
    return settings;
  }

  private static boolean continues(String line) {
    int backslashes = 0;
    while (backslashes < line.length() && line.charAt(line.length() - 1 - backslashes) == '\\') {
      backslashes++;
    }
    return backslashes % 2 == 1;
  }
}
