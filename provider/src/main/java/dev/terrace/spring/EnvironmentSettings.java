package dev.terrace.spring;

import dev.terrace.TerraceConfiguration;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import javax.cache.CacheException;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.origin.Origin;
import org.springframework.boot.origin.OriginLookup;
import org.springframework.core.env.CompositePropertySource;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.util.ObjectUtils;

/**
 * The {@code terrace.*} settings of a Spring environment.
 *
 * <p>The strongest property source that has a setting, in any spelling, supplies it; a list comes
 * whole from one source. The result goes to the manager as its strongest layer, since Terrace's own
 * order would let a variable beat a command-line argument or a test's property. Boot's binder is of
 * no use here: it splits a variable's name at every underscore and ignores unknown keys.
 */
final class EnvironmentSettings {
  /** How Terrace's messages name the layer that these settings arrive in. */
  private static final String LAYER = "the manager's TerraceConfiguration";

  private record Value(String text, String origin) {}

  private final ConfigurableEnvironment environment;
  private final Map<String, Value> values = new LinkedHashMap<>();
  private final Set<String> decided = new HashSet<>();

  EnvironmentSettings(ConfigurableEnvironment environment) {
    this.environment = environment;
    environment.getPropertySources().forEach(this::read);
  }

  TerraceConfiguration<?, ?> configuration() {
    TerraceConfiguration<?, ?> configuration = new TerraceConfiguration<>();
    // set() strips one prefix, and messages should quote the whole key.
    values.forEach((key, value) -> configuration.set("terrace." + key, value.text()));
    return configuration;
  }

  /** Makes a complaint about these settings name the place where the user wrote them. */
  CacheException withOrigins(CacheException complaint) {
    String message = String.valueOf(complaint.getMessage());
    if (!message.contains(LAYER)) {
      return complaint;
    }
    for (Map.Entry<String, Value> each : values.entrySet()) {
      String cited = SettingNames.withoutIndex(each.getKey()) + " (";
      message = message.replace(cited + LAYER, cited + each.getValue().origin());
    }
    return new CacheException(message.replace(LAYER, "the Spring environment"));
  }

  private void read(PropertySource<?> source) {
    if (source instanceof CompositePropertySource composite) {
      composite.getPropertySources().forEach(this::read);
      return;
    }
    if (ConfigurationPropertySources.isAttachedConfigurationPropertySource(source)) {
      return;
    }
    List<String> names =
        source instanceof EnumerablePropertySource<?> enumerable
            ? List.of(enumerable.getPropertyNames())
            : SettingNames.untyped();
    Set<String> found = new HashSet<>();
    for (String name : names) {
      String key =
          source instanceof SystemEnvironmentPropertySource
              ? SettingNames.ofVariable(name)
              : SettingNames.ofProperty(name);
      if (key == null || decided.contains(SettingNames.identity(key))) {
        continue;
      }
      Object value = source.getProperty(name);
      if (value != null) {
        String origin = originOf(source, name);
        SettingNames.checkScope(key, origin);
        found.add(SettingNames.identity(key));
        values.put(key, new Value(resolve(key, textOf(value), origin), origin));
      }
    }
    decided.addAll(found);
  }

  private String resolve(String key, String text, String origin) {
    try {
      return environment.resolveRequiredPlaceholders(text);
    } catch (IllegalArgumentException e) {
      // Spring's message quotes the whole value, which may hold a password.
      throw new CacheException(
          "%s (%s) has a placeholder that cannot be resolved.".formatted(key, origin));
    }
  }

  private static String textOf(Object value) {
    Object plain = value.getClass().isArray() ? List.of(ObjectUtils.toObjectArray(value)) : value;
    return plain instanceof Collection<?> items
        ? items.stream().map(String::valueOf).collect(Collectors.joining(","))
        : plain.toString();
  }

  private static String originOf(PropertySource<?> source, String name) {
    Origin origin = OriginLookup.getOrigin(source, name);
    return origin == null ? "property source " + source.getName() : origin.toString();
  }
}
