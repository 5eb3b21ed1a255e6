package dev.terrace.internal.engine;

import static java.util.Objects.requireNonNull;

import dev.terrace.internal.codec.Copier;
import dev.terrace.internal.stats.CacheCounters;
import dev.terrace.internal.store.Claim;
import dev.terrace.internal.store.Clock;
import dev.terrace.internal.store.Entry;
import dev.terrace.internal.store.Key;
import dev.terrace.internal.store.Lifetime;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** Operations that change nothing but access times, apart from the loads that they cause. */
public final class Reads {
  /** One hit in so many is timed, since a second clock reading would add half to its cost. */
  private static final int HITS_PER_TIMING = 64;

  private static final String LOADER = "loader";

  private final Tiers tiers;
  private final Keys keys;
  private final Loads loads;
  private final Expiry expiry;
  private final boolean slides;
  private final Clock clock;
  private final CacheCounters counters;

  Reads(Engine.Parts parts, Loads loads) {
    this.tiers = parts.tiers();
    this.keys = parts.keys();
    this.expiry = parts.expiry();
    this.slides = expiry.slides();
    this.clock = parts.clock();
    this.counters = parts.counters();
    this.loads = loads;
  }

  public @Nullable Object get(Object key) {
    Object id = keys.probe(key);
    long now = clock.now();
    Entry entry = tiers.hit(id, now);
    if (entry == null) {
      Found found = findFarther(keys.of(key), now);
      return found == null ? null : found.value();
    }
    Object value = use(id, entry);
    if (counters.enabled()) {
      counters.hits(1);
      if (ThreadLocalRandom.current().nextInt(HITS_PER_TIMING) == 0) {
        counters.getTime((clock.now() - now) * HITS_PER_TIMING);
      }
    }
    return value;
  }

  /** A value with the name of the tier that had it, or {@link #LOADER}. */
  public record Found(Object value, String source) {}

  /** Does what {@link #get} does, and says who answered. */
  public @Nullable Found find(Object key) {
    Key wanted = keys.of(key);
    long start = clock.now();
    Entry entry = tiers.hit(wanted.id(), start);
    if (entry == null) {
      return findFarther(wanted, start);
    }
    Found found = new Found(use(wanted.id(), entry), tiers.nearestName());
    count(1, 0, start);
    return found;
  }

  private @Nullable Found findFarther(Key key, long start) {
    Entry entry = tiers.read(List.of(key)).get(0);
    if (entry != null) {
      Found found = new Found(use(key.id(), entry), tiers.sourceOf(entry));
      count(1, 0, start);
      return found;
    }
    count(0, 1, start);
    Object loaded = loads.readsThrough() ? loads.load(key) : null;
    return loaded == null ? null : new Found(loaded, LOADER);
  }

  public Map<Object, Object> getAll(Collection<?> wanted) {
    long start = clock.now();
    Map<Object, Object> values = new HashMap<>();
    List<Key> farther = new ArrayList<>();
    for (Key key : keys.of(wanted)) {
      Entry entry = tiers.hit(key.id(), clock.now());
      if (entry == null) {
        farther.add(key);
      } else {
        values.put(key.object(), use(key.id(), entry));
      }
    }
    List<Key> missing = new ArrayList<>();
    List<@Nullable Entry> entries = farther.isEmpty() ? List.of() : tiers.read(farther);
    for (int i = 0; i < farther.size(); i++) {
      Key key = farther.get(i);
      Entry entry = entries.get(i);
      if (entry == null) {
        missing.add(key);
      } else {
        values.put(key.object(), use(key.id(), entry));
      }
    }
    count(values.size(), missing.size(), start);
    if (loads.readsThrough()) {
      loads.loadAll(missing, Claim.Purpose.LOAD, (key, value) -> values.put(key.object(), value));
    }
    return values;
  }

  public boolean contains(Object key) {
    return tiers.nearby(keys.probe(key)) != null
        || tiers.fetch(List.of(keys.of(key))).get(0) != null;
  }

  /** The entries as keys and values. Each counts as a hit and an access when it is handed out. */
  public Iterator<Map.Entry<Object, Found>> iterator() {
    Iterator<Map.Entry<Object, Entry>> entries = tiers.authority().entries();
    return new Iterator<>() {
      @Override
      public boolean hasNext() {
        return entries.hasNext();
      }

      @Override
      public Map.Entry<Object, Found> next() {
        Map.Entry<Object, Entry> found = entries.next();
        Object id = found.getKey();
        counters.hits(1);
        Entry entry = found.getValue();
        return Map.entry(
            requireNonNull(keys.restore(id, entry.key())),
            new Found(use(id, entry), tiers.sourceOf(entry)));
      }
    };
  }

  private Object use(Object id, Entry entry) {
    accessed(id, entry);
    return Copier.thaw(entry.value());
  }

  void accessed(Object id, Entry entry) {
    long lifetime = slides ? expiry.forAccess() : Lifetime.UNCHANGED;
    if (lifetime != Lifetime.UNCHANGED) {
      tiers.touch(id, entry, Clock.after(clock.now(), lifetime));
    }
  }

  private void count(int hits, int misses, long start) {
    if (counters.enabled()) {
      counters.hits(hits);
      counters.misses(misses);
      counters.getTime(clock.now() - start);
    }
  }
}
