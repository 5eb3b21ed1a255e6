package dev.terrace.internal.stats;

/** Why a tier dropped an entry that this node's caller did not remove. */
public enum EvictionReason {
  /** The tier was full. */
  SIZE,
  /** The entry's or the copy's lifetime ended. */
  EXPIRED,
  /** Another node changed the entry. */
  INVALIDATED,
  /** Messages were missed, so the copy may have been stale. */
  DISTRUSTED
}
