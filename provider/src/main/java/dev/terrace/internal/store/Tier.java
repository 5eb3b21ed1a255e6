package dev.terrace.internal.store;

import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A bounded place for entries. It knows nothing of deadlines, versions or other nodes. */
public interface Tier {
  /** Looks up, and counts as a use of the entry. */
  @Nullable Entry get(Object id, long now);

  /** Looks up without affecting what is evicted. */
  @Nullable Entry peek(Object id);

  void put(Object id, Entry entry);

  /** Removes the entry if it is still this one. */
  boolean remove(Object id, Entry entry);

  /** Takes the same time however many entries there are. */
  void clear();

  long size();

  /** The ids that would be evicted last, the very last first. */
  List<Object> hottest(int count);

  /** Weakly consistent, and does not affect what is evicted. */
  Iterator<Map.Entry<Object, Entry>> entries();
}
