package dev.terrace.internal.engine;

import dev.terrace.internal.codec.Copier;
import dev.terrace.internal.codec.KeyCodec;
import dev.terrace.internal.store.Key;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Turns callers' keys into ids and back. */
public final class Keys {
  private final @Nullable KeyCodec codec;
  private final Copier copier;

  /**
   * Creates the mapping.
   *
   * @param codec null if the entries never leave the heap, where {@code equals} decides
   */
  public Keys(@Nullable KeyCodec codec, Copier copier) {
    this.codec = codec;
    this.copier = copier;
  }

  /** An id to look up with. It may be the caller's object, so it must not be kept. */
  Object probe(Object key) {
    return codec == null ? key : codec.idOf(key);
  }

  Key of(Object key) {
    if (codec == null) {
      return new Key(copier.copyKey(key), key, true);
    }
    Object id = codec.idOf(key);
    return new Key(id, key, KeyCodec.isPlain(id));
  }

  List<Key> of(Collection<?> keys) {
    List<Key> result = new ArrayList<>(keys.size());
    for (Object key : keys) {
      result.add(of(key));
    }
    return result;
  }

  /** The key for a caller to keep, or null if neither argument restores it. */
  public @Nullable Object restore(Object id, @Nullable Object storedKey) {
    if (storedKey != null) {
      return copier.copyKey(storedKey);
    }
    return codec == null || KeyCodec.isPlain(id) ? copier.copyKey(id) : null;
  }
}
