package dev.terrace;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What one entry has of its own: a lifetime, tags, and entries that it derives from. Immutable.
 *
 * @see TerraceCache#put(Object, Object, EntryOptions)
 */
public final class EntryOptions {
  private static final EntryOptions DEFAULTS = new EntryOptions(null, Set.of(), List.of());

  private final @Nullable Duration lifetime;
  private final Set<String> tags;
  private final List<EntryId> dependencies;

  private EntryOptions(@Nullable Duration lifetime, Set<String> tags, List<EntryId> dependencies) {
    this.lifetime = lifetime;
    this.tags = tags;
    this.dependencies = dependencies;
  }

  /**
   * Returns the options of a plain put.
   *
   * @return options to add to
   */
  public static EntryOptions defaults() {
    return DEFAULTS;
  }

  /**
   * Gives the entry a lifetime in place of the cache's. No access extends it, but access expiry may
   * end it sooner.
   *
   * @param lifetime zero or more
   * @return new options
   */
  public EntryOptions withLifetime(Duration lifetime) {
    if (lifetime.isNegative()) {
      throw new IllegalArgumentException("A lifetime cannot be negative: " + lifetime);
    }
    return new EntryOptions(lifetime, tags, dependencies);
  }

  /**
   * Adds tags, which are common to all caches of a manager and to all nodes.
   *
   * @param added names for {@link TerraceCacheManager#invalidateTag}
   * @return new options
   */
  public EntryOptions withTags(String... added) {
    Set<String> all = new LinkedHashSet<>(tags);
    all.addAll(List.of(added));
    return new EntryOptions(lifetime, Collections.unmodifiableSet(all), dependencies);
  }

  /**
   * Adds an entry that this one derives from. This one is valid for as long as that entry keeps the
   * value that it has at the time of the put, and never if it has none.
   *
   * @param cacheName an open cache of the same manager
   * @param key a key of that cache
   * @return new options
   */
  public EntryOptions dependingOn(String cacheName, Object key) {
    List<EntryId> all = new ArrayList<>(dependencies);
    all.add(new EntryId(cacheName, key));
    return new EntryOptions(lifetime, tags, List.copyOf(all));
  }

  /**
   * Returns the entry's own lifetime.
   *
   * @return empty if the cache's applies
   */
  public Optional<Duration> lifetime() {
    return Optional.ofNullable(lifetime);
  }

  /**
   * Returns the tags.
   *
   * @return an unmodifiable set
   */
  public Set<String> tags() {
    return tags;
  }

  /**
   * Returns the entries that this one derives from.
   *
   * @return an unmodifiable list
   */
  public List<EntryId> dependencies() {
    return dependencies;
  }
}
