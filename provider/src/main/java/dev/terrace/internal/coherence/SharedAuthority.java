package dev.terrace.internal.coherence;

import dev.terrace.internal.store.Authority;
import dev.terrace.internal.store.UnavailableException;

/** An authority on the network. Its methods throw {@link UnavailableException} when they fail. */
public interface SharedAuthority extends Authority {
  /** The circuit breaker: whether a call about this key is worth trying. */
  boolean isReachable(Object id);

  /** Whether that holds for every key. */
  boolean isReachable();

  /** Says why the authority is out of reach. */
  UnavailableException outage();

  /** Names what to run, without blocking, when some part of the authority is back. */
  void onRecovery(Runnable action);
}
