package dev.terrace.internal.store;

import org.jspecify.annotations.Nullable;

/**
 * What an authority held for a key.
 *
 * @param position how far the authority's changes had got, or {@link #UNKNOWN}
 */
public record Read(@Nullable Entry entry, long position) {
  /** The position of an answer that did not come from the authority proper. */
  public static final long UNKNOWN = -1;

  public static final Read NOTHING = new Read(null, UNKNOWN);

  public static Read of(Entry entry) {
    return new Read(entry, entry.position());
  }
}
