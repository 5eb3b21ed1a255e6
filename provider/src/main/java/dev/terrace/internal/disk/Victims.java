package dev.terrace.internal.disk;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;

/**
 * Finds the least recently used slot, so that a hit need only stamp its own. One pass over the
 * index queues the oldest eighth, and those that have been used since are passed over.
 */
final class Victims {
  private static final int SAMPLE = 1024;
  private static final int MOST_QUEUED = 100_000;

  private record Victim(int hash, long lastUse) {}

  private Iterator<Victim> queue = Collections.emptyIterator();

  /** The slot to evict, or {@link Index#NONE} if the index is empty. */
  int next(Index index) {
    int slot = nextQueued(index);
    if (slot == Index.NONE) {
      queue = oldest(index).iterator();
      slot = nextQueued(index);
    }
    return slot;
  }

  private int nextQueued(Index index) {
    while (queue.hasNext()) {
      Victim victim = queue.next();
      int slot = index.home(victim.hash());
      for (int left = index.slots; left > 0 && index.place(slot) != 0; left--) {
        if (index.hashAt(slot) == victim.hash() && index.lastUse(slot) == victim.lastUse()) {
          return slot;
        }
        slot = index.next(slot);
      }
    }
    return Index.NONE;
  }

  private static List<Victim> oldest(Index index) {
    // The order of slots has nothing to do with use, so the first ones are a fair sample.
    long[] sample = new long[SAMPLE];
    int sampled = 0;
    for (int slot = 0; slot < index.slots && sampled < SAMPLE; slot++) {
      if (index.place(slot) != 0) {
        sample[sampled++] = index.lastUse(slot);
      }
    }
    Arrays.sort(sample, 0, sampled);
    long newest = sample[sampled / Math.max(8, index.count() / MOST_QUEUED)];
    List<Victim> victims = new ArrayList<>();
    for (int slot = 0; slot < index.slots; slot++) {
      if (index.place(slot) != 0 && index.lastUse(slot) <= newest) {
        victims.add(new Victim(index.hashAt(slot), index.lastUse(slot)));
      }
    }
    victims.sort(Comparator.comparingLong(Victim::lastUse));
    return victims;
  }
}
