package dev.terrace.internal.store;

/**
 * The sole right, across all nodes, to compute a key's next value. A plain write does not wait for
 * a claim but overtakes it, and the holder's commit is then turned down.
 */
public interface Claim {
  enum Purpose {
    /** Loading a missing value. Not granted if there is one, and gives way to every write. */
    LOAD,
    /** Loading a value whether or not there is one. Gives way to every write. */
    RELOAD,
    /** Running an entry processor. Waits for every other claim. */
    PROCESS,
    /** Writing. Takes the key from a load, and waits for the other claims. */
    WRITE;

    public boolean isLoad() {
      return this == LOAD || this == RELOAD;
    }
  }

  /**
   * Gives the claim up without a write. Does nothing after a commit.
   *
   * @param foundNothing tells those who wait for this load that there is no value
   * @return whether the claim had been held until now; only known if {@code foundNothing}
   */
  boolean release(boolean foundNothing);

  /**
   * Gives up the claim of a load that found no value, without waiting for the authority. Those who
   * wait for the load should be told, or they will repeat it.
   */
  default void releaseEmpty() {
    release(false);
  }
}
