package dev.terrace.internal.store;

import org.jspecify.annotations.Nullable;

/** The condition under which an authority applies a write. */
public sealed interface Guard {
  Guard NONE = new None();

  /** Always applied, overtaking any claim. */
  record None() implements Guard {}

  /**
   * Applied if the entry has this version and nobody is updating it.
   *
   * @param own the caller's own claim from an enclosing call, which does not stand in the way
   */
  record Version(long expected, @Nullable Claim own) implements Guard {}

  /** Applied if the claim is still held, which ends the claim. */
  record Claimed(Claim claim) implements Guard {}
}
