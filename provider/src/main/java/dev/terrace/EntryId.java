package dev.terrace;

import static java.util.Objects.requireNonNull;

/**
 * Names an entry among a manager's caches.
 *
 * @param cacheName the cache
 * @param key the key in it
 */
public record EntryId(String cacheName, Object key) {
  /**
   * Checks the parts.
   *
   * @param cacheName not null
   * @param key not null
   */
  public EntryId {
    requireNonNull(cacheName, "cacheName");
    requireNonNull(key, "key");
  }
}
