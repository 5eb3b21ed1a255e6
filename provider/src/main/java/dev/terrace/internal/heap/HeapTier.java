package dev.terrace.internal.heap;

import dev.terrace.internal.codec.Copier;
import dev.terrace.internal.config.CacheSettings;
import dev.terrace.internal.store.Entry;
import dev.terrace.internal.store.Tier;

/** A heap tier with its figures, whichever policy evicts. */
public interface HeapTier extends Tier {
  /** What the tier spends on an entry beside its key and value. */
  int ENTRY_OVERHEAD = 176;

  long bytes();

  static HeapTier create(CacheSettings settings, Runnable onEviction) {
    long maxEntries = settings.heapMaxEntries();
    long maxBytes = settings.heapMaxSize();
    return switch (settings.heapEviction()) {
      case TINYLFU -> new TinyLfuTier(maxEntries, maxBytes, onEviction);
      case LRU -> new LruTier(maxEntries, maxBytes, onEviction);
    };
  }

  /** Estimates the bytes that an entry holds on to, and notes them in it. */
  static int weigh(Object id, Entry entry) {
    Object key = entry.key();
    long bytes = ENTRY_OVERHEAD + Copier.weigh(id) + Copier.weigh(entry.value());
    entry.weight =
        (int) Math.min(Integer.MAX_VALUE, key == null ? bytes : bytes + Copier.weigh(key));
    return entry.weight;
  }
}
