package dev.terrace.micrometer;

import static java.util.Objects.requireNonNull;

import dev.terrace.internal.jcache.Manager;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tag;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import javax.cache.CacheManager;

/**
 * Publishes the statistics of every cache of one manager, also of those created later. A cache's
 * meters are removed when it closes.
 *
 * <p>Micrometer's conventional {@code cache.*} meters describe a cache as a whole, and {@code
 * terrace.*} meters describe its tiers. Neither needs JCache statistics to be enabled.
 */
public final class TerraceCacheMetrics implements MeterBinder, AutoCloseable {
  private static final List<String> OWN_KEYS = List.of("cache", "tier", "result", "reason");

  private final Manager manager;
  private final Tags tags;
  private final Map<MeterRegistry, Binding> bindings = new HashMap<>();
  private boolean closed;

  /**
   * Creates a binder whose meters have no extra tags.
   *
   * @param manager a Terrace cache manager
   * @throws IllegalArgumentException if the manager is another provider's
   */
  public TerraceCacheMetrics(CacheManager manager) {
    this(manager, Tags.empty());
  }

  /**
   * Creates a binder whose meters have extra tags. With a {@code cache.manager} tag, the {@code
   * cache.*} meters also get the cache's name as {@code name}, as Spring Boot's do.
   *
   * @param manager a Terrace cache manager
   * @param tags the extra tags
   * @throws IllegalArgumentException if the manager is another provider's, or a tag's key is {@code
   *     cache}, {@code tier}, {@code result} or {@code reason}
   */
  public TerraceCacheMetrics(CacheManager manager, Iterable<Tag> tags) {
    this.manager = unwrap(requireNonNull(manager, "manager"));
    this.tags = Tags.of(requireNonNull(tags, "tags"));
    for (Tag tag : this.tags) {
      if (OWN_KEYS.contains(tag.getKey())) {
        throw new IllegalArgumentException(
            "The tag key '" + tag.getKey() + "' is taken: the meters use " + OWN_KEYS);
      }
    }
  }

  private static Manager unwrap(CacheManager manager) {
    try {
      return manager.unwrap(Manager.class);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          "Not a Terrace cache manager: " + manager.getClass().getName(), e);
    }
  }

  /**
   * Starts publishing to a registry. Binding to the same one again does nothing.
   *
   * @throws IllegalStateException if this binder is closed
   */
  @Override
  public synchronized void bindTo(MeterRegistry registry) {
    requireNonNull(registry, "registry");
    if (closed) {
      throw new IllegalStateException("The meter binder of " + manager + " is closed");
    }
    bindings.computeIfAbsent(registry, unused -> Binding.start(manager, registry, tags));
  }

  /** Removes the meters from every registry. The caches stay open. */
  @Override
  public synchronized void close() {
    closed = true;
    bindings.values().forEach(Binding::stop);
    bindings.clear();
  }
}
