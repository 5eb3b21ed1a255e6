package dev.terrace;

import java.util.concurrent.CompletableFuture;

/** The progress of filling a cache. Only Terrace implements this interface. */
public interface Warming {
  /**
   * Returns the number of keys to warm.
   *
   * @return -1 while the keys are still being read
   */
  long total();

  /**
   * Returns how many keys have been dealt with.
   *
   * @return the count, which includes failed keys and those without a value
   */
  long done();

  /**
   * Returns how many keys were in a batch for which the loader or Redis failed.
   *
   * @return the count
   */
  long failed();

  /**
   * Returns a future for readiness checks. Cancelling it stops the warming.
   *
   * @return completes when every key has been tried; fails if the keys cannot be read or the cache
   *     closes first
   */
  CompletableFuture<Void> completion();
}
