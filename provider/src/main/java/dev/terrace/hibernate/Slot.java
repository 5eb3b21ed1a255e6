package dev.terrace.hibernate;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * What a region stores for an entity, a collection or a natural id. Without a value it is a lock,
 * or the mark of a change that keeps older loads out.
 *
 * @param era the region's last change when the value was stored; the next one voids the value
 */
record Slot(Stamp stamp, @Nullable Tick era, @Nullable Object value, @Nullable Object version)
    implements Serializable {
  static Slot empty(Stamp stamp) {
    return new Slot(stamp, null, null, null);
  }
}
