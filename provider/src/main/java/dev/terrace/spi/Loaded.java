package dev.terrace.spi;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The answer of a {@link RevalidatingLoader}. Immutable.
 *
 * @param <V> the type of the value
 */
public final class Loaded<V> {
  private static final int MAX_VALIDATOR_LENGTH = 4096;

  private final @Nullable V value;
  private final boolean unchanged;
  private final @Nullable String validator;
  private final @Nullable Duration lifetime;
  private final @Nullable Instant deadline;

  private Loaded(
      @Nullable V value,
      boolean unchanged,
      @Nullable String validator,
      @Nullable Duration lifetime,
      @Nullable Instant deadline) {
    this.value = value;
    this.unchanged = unchanged;
    this.validator = validator;
    this.lifetime = lifetime;
    this.deadline = deadline;
  }

  /**
   * Answers with a value.
   *
   * @param <V> the type of the value
   * @param value not null
   * @return the answer
   */
  public static <V> Loaded<V> of(V value) {
    return new Loaded<>(requireNonNull(value, "value"), false, null, null, null);
  }

  /**
   * Answers that the cached value is still right. Its lifetime starts anew; it keeps its validator
   * and its deadline.
   *
   * @param <V> the type of the value
   * @return the answer
   */
  public static <V> Loaded<V> unchanged() {
    return new Loaded<>(null, true, null, null, null);
  }

  /**
   * Answers that the key has no value, which removes a cached one.
   *
   * @param <V> the type of the value
   * @return the answer
   */
  public static <V> Loaded<V> absent() {
    return new Loaded<>(null, false, null, null, null);
  }

  /**
   * Adds what the origin recognises this value by, such as an ETag or a modification time. It has
   * no effect on an answer without a value.
   *
   * @param validator at most 4,096 characters
   * @return a new answer
   */
  public Loaded<V> withValidator(String validator) {
    if (validator.length() > MAX_VALIDATOR_LENGTH) {
      throw new IllegalArgumentException(
          "A validator may have "
              + MAX_VALIDATOR_LENGTH
              + " characters; this has "
              + validator.length());
    }
    return new Loaded<>(value, unchanged, validator, lifetime, deadline);
  }

  /**
   * Gives the value, new or unchanged, a lifetime in place of the cache's. It has no effect on
   * {@link #absent}.
   *
   * @param lifetime zero or more
   * @return a new answer
   */
  public Loaded<V> withLifetime(Duration lifetime) {
    if (lifetime.isNegative()) {
      throw new IllegalArgumentException("A lifetime cannot be negative: " + lifetime);
    }
    return new Loaded<>(value, unchanged, validator, lifetime, deadline);
  }

  /**
   * Gives the value a time after which it is useless, as a signed URL has. It is then dropped: no
   * access or "unchanged" extends it, it is not served stale, and failed refreshes are not retried.
   *
   * @param deadline by this machine's clock
   * @return a new answer
   * @throws IllegalStateException if this answer is {@link #unchanged}
   */
  public Loaded<V> withDeadline(Instant deadline) {
    if (unchanged) {
      throw new IllegalStateException(
          "An unchanged value keeps its deadline. Answer with the value to give it another.");
    }
    return new Loaded<>(
        value, unchanged, validator, lifetime, requireNonNull(deadline, "deadline"));
  }

  /**
   * Returns the value.
   *
   * @return empty if it is absent or unchanged
   */
  public Optional<V> value() {
    return Optional.ofNullable(value);
  }

  /**
   * Says whether the cached value is still right.
   *
   * @return true for {@link #unchanged}
   */
  public boolean isUnchanged() {
    return unchanged;
  }

  /**
   * Returns the validator.
   *
   * @return empty if there is none
   */
  public Optional<String> validator() {
    return Optional.ofNullable(validator);
  }

  /**
   * Returns the value's own lifetime.
   *
   * @return empty if the cache's applies
   */
  public Optional<Duration> lifetime() {
    return Optional.ofNullable(lifetime);
  }

  /**
   * Returns the hard deadline.
   *
   * @return empty if there is none
   */
  public Optional<Instant> deadline() {
    return Optional.ofNullable(deadline);
  }
}
