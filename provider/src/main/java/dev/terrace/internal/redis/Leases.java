package dev.terrace.internal.redis;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.terrace.internal.store.Claim;
import dev.terrace.internal.store.UnavailableException;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;

/**
 * The claims that this node holds in Redis. They are short, and renewed until they are given up.
 */
final class Leases {
  /** How long a dead node's claim keeps others waiting. */
  static final long DURATION = SECONDS.toNanos(2);

  private static final long RENEWAL = DURATION / 4;

  private final Dispatcher dispatcher;
  private final Set<Lease> held = ConcurrentHashMap.newKeySet();
  private long lastRenewal = System.nanoTime();

  Leases(Dispatcher dispatcher) {
    this.dispatcher = dispatcher;
  }

  /** Never 0, and small enough for the script to hold exactly. */
  static long newToken() {
    return ThreadLocalRandom.current().nextLong(1, 1L << 52);
  }

  Lease granted(Address address, long token, long generation) {
    Lease lease = new Lease(address, token, generation);
    held.add(lease);
    return lease;
  }

  /** Runs on the I/O thread. */
  void tick(long now) {
    if (now - lastRenewal >= RENEWAL) {
      lastRenewal = now;
      if (!held.isEmpty()) {
        var unused = dispatcher.callLater(held.stream().map(Op::renew).toList());
      }
    }
  }

  final class Lease implements Claim {
    final Address address;
    final long token;

    /** The cache's generation when the claim was granted. A clear ends it. */
    final long generation;

    private Lease(Address address, long token, long generation) {
      this.address = address;
      this.token = token;
      this.generation = generation;
    }

    /** The script has ended the lease with the holder's write. */
    void committed() {
      held.remove(this);
    }

    @Override
    public boolean release(Ending ending) {
      try {
        return held.remove(this)
            && dispatcher.call(List.of(Op.release(this, ending))).get(0).status() == Reply.DONE;
      } catch (UnavailableException e) {
        return false;
      }
    }

    @Override
    public void releaseLater(Ending ending) {
      if (held.remove(this)) {
        var unused = dispatcher.callLater(List.of(Op.release(this, ending)));
      }
    }
  }
}
