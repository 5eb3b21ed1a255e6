package dev.terrace.micrometer;

import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.Tag;
import io.micrometer.core.instrument.Tags;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Chooses one cache's tags for the meter names that all cache libraries share.
 *
 * <p>Micrometer 1.15's Prometheus registry drops a meter whose tag keys differ from those of the
 * first with its name. Micrometer's binders use {@code cache}; Spring Boot adds {@code
 * cache.manager} and {@code name}. No fixed choice suits both, so a name that is in use is joined
 * with the keys it has, and a new name gets those of its relatives.
 */
final class SharedTags {
  static final String GETS = "cache.gets";
  static final String PUTS = "cache.puts";
  static final String SIZE = "cache.size";
  static final String EVICTIONS = "cache.evictions";
  static final String LOAD = "cache.load";
  static final String LOAD_DURATION = "cache.load.duration";

  private static final List<String> NAMES =
      List.of(GETS, PUTS, SIZE, EVICTIONS, LOAD, LOAD_DURATION);
  private static final String MANAGER = "cache.manager";

  private final Map<String, Meter.Id> inUse = new HashMap<>();
  private final String cacheName;
  private final Tags preferred;

  SharedTags(List<Meter> existing, String cacheName, Tags extra) {
    for (Meter meter : existing) {
      if (NAMES.contains(meter.getId().getName())) {
        inUse.putIfAbsent(meter.getId().getName(), meter.getId());
      }
    }
    boolean boot = value(extra, MANAGER).isPresent();
    this.cacheName = cacheName;
    this.preferred =
        (boot ? Tags.of("name", cacheName) : Tags.empty()).and(extra).and("cache", cacheName);
  }

  /**
   * Returns the tags for a meter name, without {@code result}.
   *
   * @param filtered the tags of one of this cache's meters as registered, so with the common tags
   */
  Tags of(String name, Tags filtered) {
    Meter.Id model = model(name);
    if (model == null) {
      return preferred;
    }
    Tags tags = Tags.of("cache", cacheName);
    for (Tag theirs : model.getTagsAsIterable()) {
      String key = theirs.getKey();
      if (!key.equals("result")) {
        String value =
            value(preferred, key).or(() -> value(filtered, key)).orElseGet(() -> filler(key));
        tags = tags.and(key, value);
      }
    }
    return tags;
  }

  private Meter.@Nullable Id model(String name) {
    Meter.Id same = inUse.get(name);
    return same != null
        ? same
        : NAMES.stream().map(inUse::get).filter(Objects::nonNull).findFirst().orElse(null);
  }

  private String filler(String key) {
    return switch (key) {
      case "name" -> cacheName;
      case MANAGER -> "terrace";
      default -> "none";
    };
  }

  private static Optional<String> value(Tags tags, String key) {
    return tags.stream().filter(tag -> tag.getKey().equals(key)).map(Tag::getValue).findFirst();
  }
}
