package dev.terrace.internal.disk;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One cache's files: segments of records, and an index of them. {@link DiskTier} does the locking.
 *
 * <p>A record is appended dead. Then the key's old record is marked dead, the index is pointed at
 * the new one, and last that is marked live. Wherever the process is killed, a key has at most one
 * live record, which is whole and which the index finds. So opening needs no recovery, and a lost
 * index can be rebuilt from the live records.
 *
 * <p>Live records take at most three quarters of the room, and are evicted in order of use. The
 * rest lets dead ones gather until it pays to move a segment's survivors and delete it.
 */
final class RecordLog {

  private static final int LARGEST_FILE = Integer.MAX_VALUE - 64;

  private final Path folder;
  private final long maxSize;

  private final Runnable onEviction;
  private final Segments segments;
  private final Victims victims = new Victims();
  private @Nullable Index index;

  private int lastNumber;

  RecordLog(Path folder, long maxSize, Runnable onEviction) throws IOException {
    this.folder = folder;
    this.maxSize = maxSize;
    this.onEviction = onEviction;
    this.segments = new Segments(folder, maxSize, () -> ++lastNumber);
    try (DirectoryStream<Path> files = Files.newDirectoryStream(folder)) {
      for (Path file : files) {
        open(file);
      }
    }
  }

  private void open(Path file) throws IOException {
    String name = file.getFileName().toString();
    if (!name.matches("[0-7][0-9a-f]{7}\\.(log|index)")) {
      return;
    }
    int number = Integer.parseInt(name, 0, 8, 16);
    lastNumber = Math.max(lastNumber, number);
    if (name.endsWith(Segment.SUFFIX)) {
      segments.open(file, number);
      return;
    }
    Index found = Index.open(file, number);
    if (found != null && index != null && found.number < index.number) {
      found.discard();
    } else if (found != null) {
      replaceIndex(found);
    }
  }

  private void replaceIndex(@Nullable Index next) {
    Index old = index;
    index = next;
    if (old != null) {
      old.discard();
    }
  }

  /** Whether {@link #prepare} has nothing to do. */
  boolean isReady() {
    return (index != null || segments.isEmpty()) && bytes() <= maxSize;
  }

  /** Rebuilds a lost index, and comes down to a limit that was lowered. */
  void prepare() throws IOException {
    if (index == null && !segments.isEmpty()) {
      try {
        rebuild();
      } catch (IOException e) {
        // Records that no index finds could not be removed, and a later rebuild would revive them.
        clear();
        throw e;
      }
    }
    if (bytes() > maxSize) {
      evictFor(0);
      compactFor(0);
    }
    if (bytes() > maxSize) {
      clear();
    }
  }

  private void rebuild() throws IOException {
    List<Segment> all = segments.oldestFirst();
    long records = 0;
    for (Segment segment : all) {
      for (int at = Segment.HEADER; segment.length(at) > 0; at += segment.length(at)) {
        records += segment.isLive(at) ? 1 : 0;
      }
    }
    long slots = Math.max(Index.LEAST_SLOTS, Long.highestOneBit(records * 4 / 3) * 2);
    Index built = Index.create(folder, ++lastNumber, (int) Math.min(slots, Index.MOST_SLOTS), null);
    for (Segment segment : all) {
      for (int at = Segment.HEADER; segment.length(at) > 0; at += segment.length(at)) {
        if (segment.isLive(at)) {
          int slot = built.add(built.hash(segment.key(at)));
          built.expiresAt(slot, segment.expiresAt(at));
          built.use(slot);
          built.place(slot, Segments.placeOf(segment, at));
        }
      }
    }
    built.publish();
    index = built;
  }

  long count() {
    return index == null ? 0 : index.count();
  }

  long bytes() {
    return segments.bytes() + (index == null ? 0 : index.size());
  }

  private int find(byte[] key) {
    Index table = index;
    if (table == null) {
      return Index.NONE;
    }
    int hash = table.hash(key);
    int slot = table.home(hash);
    for (int left = table.slots; left > 0 && table.place(slot) != 0; left--) {
      if (table.hashAt(slot) == hash) {
        long place = table.place(slot);
        Segment segment = segments.holderOf(place);
        if (segment != null && Arrays.equals(key, segment.key((int) place))) {
          return slot;
        }
      }
      slot = table.next(slot);
    }
    return Index.NONE;
  }

  byte @Nullable [] get(byte[] key) {
    int slot = find(key);
    if (slot == Index.NONE) {
      return null;
    }
    long place = requireNonNull(index).place(slot);
    index.use(slot);
    return requireNonNull(segments.holderOf(place)).value((int) place);
  }

  void put(byte[] key, byte[] value, long expiresAt) throws IOException {
    long length = Segment.lengthOf(key.length, value.length);
    if (length > Math.min(maxSize / 2, LARGEST_FILE)) {
      remove(key);
      return;
    }
    Index table = roomyIndex();
    int slot = find(key);
    int replaced = 0;
    if (slot != Index.NONE) {
      table.use(slot);
      replaced =
          requireNonNull(segments.holderOf(table.place(slot))).length((int) table.place(slot));
    }
    evictFor(length - replaced);
    if (!segments.hasRoomFor(length) || bytes() > maxSize) {
      compactFor(length);
    }
    Segment segment = segments.withRoomFor((int) length);
    int at = segment.append(Segment.record(key, value, expiresAt));
    // Making room may have moved the slot.
    slot = find(key);
    if (slot == Index.NONE) {
      slot = table.add(table.hash(key));
    }
    table.expiresAt(slot, expiresAt);
    table.use(slot);
    Segment before = segments.holderOf(table.place(slot));
    point(table, slot, segment, at);
    segments.discardIfEmpty(before);
  }

  private void point(Index table, int slot, Segment segment, int at) {
    kill(table.place(slot));
    table.place(slot, Segments.placeOf(segment, at));
    segments.setLive(segment, at, true);
  }

  private void kill(long place) {
    Segment segment = segments.holderOf(place);
    if (segment != null) {
      segments.setLive(segment, (int) place, false);
    }
  }

  /** An index with a slot to spare. */
  private Index roomyIndex() throws IOException {
    Index old = index;
    if (old != null && !old.isCrowded()) {
      return old;
    }
    if (old != null && (old.slots == Index.MOST_SLOTS || old.size() * 2L > maxSize / 3)) {
      evict();
      return old;
    }
    Index grown =
        Index.create(folder, ++lastNumber, old == null ? Index.LEAST_SLOTS : 2 * old.slots, old);
    if (old != null) {
      grown.addAll(old);
    }
    grown.publish();
    replaceIndex(grown);
    return grown;
  }

  private void evictFor(long length) {
    long room = (maxSize - (index == null ? 0 : index.size())) / 4 * 3;
    boolean more = true;
    while (more && segments.liveBytes() + length > room) {
      more = evict();
    }
  }

  private boolean evict() {
    int slot = index == null ? Index.NONE : victims.next(index);
    if (slot != Index.NONE) {
      delete(slot);
      onEviction.run();
    }
    return slot != Index.NONE;
  }

  /** Frees enough for a new segment, and for the one that the next compaction may need. */
  private void compactFor(long length) throws IOException {
    int full = segments.fullSize;
    while (bytes() + full + (segments.hasRoomFor(length) ? 0 : Math.max(length, full)) > maxSize) {
      Segment emptiest = segments.retireEmptiest();
      if (emptiest != null) {
        compact(emptiest);
      } else if (!evict()) {
        segments.discardAll();
        return;
      }
    }
  }

  private void compact(Segment old) throws IOException {

    Index table = requireNonNull(index);
    for (int at = Segment.HEADER; old.length(at) > 0; at += old.length(at)) {
      int slot =
          old.isLive(at)
              ? table.find(table.hash(old.key(at)), Segments.placeOf(old, at))
              : Index.NONE;
      if (slot != Index.NONE) {
        Segment segment = segments.withRoomFor(old.length(at));
        point(table, slot, segment, segment.append(old.copy(at)));
      }
    }
    segments.discard(old);
  }

  void remove(byte[] key) {
    int slot = find(key);
    if (slot != Index.NONE) {
      delete(slot);
    }
  }

  private void delete(int slot) {
    long place = requireNonNull(index).place(slot);
    Segment segment = segments.holderOf(place);
    kill(place);
    index.delete(slot);
    segments.discardIfEmpty(segment);
  }

  /** Waits until the contents of the files are on the disk. */
  void sync() {
    segments.sync();
    if (index != null) {
      index.sync();
    }
  }

  void clear() {
    segments.discardAll();
    replaceIndex(null);
  }

  /**
   * Lists the next page of the keys that have expired by a time.
   *
   * @param from 0, or what the last call returned
   * @return where to go on, or {@link Index#END}
   */
  long list(long from, long expiredBy, Consumer<byte[]> keys) {
    Index table = index;
    if (table == null) {
      return Index.END;
    }
    return table.visit(
        from,
        1024,
        slot -> {
          long place = table.place(slot);
          Segment segment = table.isExpired(slot, expiredBy) ? segments.holderOf(place) : null;
          if (segment != null) {
            byte[] key = segment.key((int) place);
            // A crash may have left a second slot for the record.
            if (find(key) == slot) {
              keys.accept(key);
            }
          }
        });
  }
}
