package dev.terrace;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import javax.cache.configuration.CompleteConfiguration;
import javax.cache.configuration.MutableConfiguration;
import org.jspecify.annotations.Nullable;

/**
 * A JCache configuration that also carries Terrace's settings, which win over every other source.
 *
 * <p>Passed to {@code createCache}, it configures that cache. Passed to the provider's {@code
 * getConfiguredCacheManager}, it configures the manager, and its per-cache settings become the
 * defaults. Keys and values are checked at that point. The most common settings have a setter, and
 * {@link #set} takes all. In a chain of calls, put the inherited setters last.
 *
 * @param <K> the type of keys
 * @param <V> the type of values
 */
public final class TerraceConfiguration<K, V> extends MutableConfiguration<K, V> {
  private static final long serialVersionUID = 1L;
  private static final String PREFIX = "terrace.";

  private final LinkedHashMap<String, String> settings = new LinkedHashMap<>();

  /** Starts from JCache's defaults and no settings. */
  public TerraceConfiguration() {}

  /** Copies a configuration, with its Terrace settings if it has any. */
  public TerraceConfiguration(CompleteConfiguration<K, V> configuration) {
    super(configuration);
    if (configuration instanceof TerraceConfiguration<?, ?> other) {
      settings.putAll(other.settings);
    }
  }

  /**
   * Sets any setting, written as in a file. The {@code terrace.} prefix is optional, and a
   * per-cache setting needs no {@code defaults.}: {@code set("heap.eviction", "lru")}.
   */
  public TerraceConfiguration<K, V> set(String key, String value) {
    requireNonNull(key, "key");
    requireNonNull(value, "value");
    settings.put(key.startsWith(PREFIX) ? key.substring(PREFIX.length()) : key, value);
    return this;
  }

  /** Gives one cache the settings of a content type, whatever the cache is called. */
  public TerraceConfiguration<K, V> setContentType(String type) {
    return set("type", type);
  }

  /** Sets {@code ttl}, an entry's lifetime since it was written. */
  public TerraceConfiguration<K, V> setTtl(Duration ttl) {
    return set("ttl", ttl.toString());
  }

  /** Sets {@code tti}, an entry's lifetime since it was last used. */
  public TerraceConfiguration<K, V> setTti(Duration tti) {
    return set("tti", tti.toString());
  }

  /** Sets {@code heap.max-entries}. */
  public TerraceConfiguration<K, V> setHeapMaxEntries(long entries) {
    return set("heap.max-entries", Long.toString(entries));
  }

  /** Sets {@code heap.max-size}, in estimated bytes. */
  public TerraceConfiguration<K, V> setHeapMaxSize(long bytes) {
    return set("heap.max-size", Long.toString(bytes));
  }

  /** Sets {@code max-staleness}, the longest a node may serve a value that was replaced. */
  public TerraceConfiguration<K, V> setMaxStaleness(Duration maxStaleness) {
    return set("max-staleness", maxStaleness.toString());
  }

  /** Sets {@code consistency} to {@code strict} or to {@code bounded}. */
  public TerraceConfiguration<K, V> setStrictConsistency(boolean strict) {
    return set("consistency", strict ? "strict" : "bounded");
  }

  /** Sets {@code write-mode} to {@code async} or to {@code sync}. */
  public TerraceConfiguration<K, V> setAsyncWrites(boolean enabled) {
    return set("write-mode", enabled ? "async" : "sync");
  }

  /** Returns an unmodifiable copy of the settings, secrets included, without the key prefix. */
  public Map<String, String> settings() {
    return Collections.unmodifiableMap(new LinkedHashMap<>(settings));
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return super.equals(other)
        && settings.equals(
            other instanceof TerraceConfiguration<?, ?> terrace ? terrace.settings : Map.of());
  }

  @Override
  public int hashCode() {
    // Without the settings, because a plain MutableConfiguration ignores them when it compares.
    return super.hashCode();
  }
}
