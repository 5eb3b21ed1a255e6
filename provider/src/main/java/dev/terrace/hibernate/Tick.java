package dev.terrace.hibernate;

import java.io.Serializable;
import org.hibernate.cache.spi.access.SoftLock;

/**
 * A reading of one node's clock. No two are equal, so a tick also names the lock taken at it.
 *
 * @param micros since the epoch
 */
record Tick(long node, long micros) implements SoftLock, Serializable {
  Tick plus(long duration) {
    return new Tick(node, micros + duration);
  }
}
