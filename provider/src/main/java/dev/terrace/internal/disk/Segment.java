package dev.terrace.internal.disk;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** One file of records. A record is appended once; afterwards only its state byte changes. */
final class Segment {
  static final String SUFFIX = ".log";
  static final int HEADER = 12;

  private static final int MARK = 0x54524C01;
  private static final int END = 4;
  private static final int LIVE_BYTES = 8;

  private static final byte LIVE = '+';
  private static final byte DEAD = '-';
  private static final int CHECKSUM = 1;
  private static final int KEY_LENGTH = 5;
  private static final int VALUE_LENGTH = 6;
  private static final int EXPIRY = 10;
  private static final int KEY = 18;

  final int number;
  private final MappedFile file;
  private final ByteBuffer bytes;

  private Segment(int number, MappedFile file) {
    this.number = number;
    this.file = file;
    this.bytes = file.bytes;
  }

  static Segment create(Path folder, int number, int size) throws IOException {
    Path path = folder.resolve(Directory.hex(number) + SUFFIX);
    MappedFile file = MappedFile.create(path, size);
    file.bytes.putInt(END, HEADER);
    file.mark(MARK);
    return new Segment(number, file);
  }

  static @Nullable Segment open(Path path, int number) throws IOException {
    MappedFile file = MappedFile.open(path, MARK, HEADER);
    return file == null ? null : new Segment(number, file);
  }

  /** The bytes of a record, which ends with a line feed for those who read the file. */
  static long lengthOf(int keyLength, long valueLength) {
    return KEY + keyLength + valueLength + 1;
  }

  static byte[] record(byte[] key, byte[] value, long expiresAt) {
    ByteBuffer out = ByteBuffer.allocate((int) lengthOf(key.length, value.length));
    out.put(DEAD).putInt(0).put((byte) key.length).putInt(value.length).putLong(expiresAt);
    out.put(key).put(value).put((byte) '\n');
    CRC32C crc = new CRC32C();
    crc.update(out.array(), KEY_LENGTH, out.capacity() - KEY_LENGTH - 1);
    return out.putInt(CHECKSUM, (int) crc.getValue()).array();
  }

  int size() {
    return bytes.capacity();
  }

  private int end() {
    return Math.max(HEADER, Math.min(bytes.getInt(END), size()));
  }

  int room() {
    return size() - end();
  }

  /** May be off by a record after a crash, so it steers compaction and nothing else. */
  int liveBytes() {
    return Math.max(0, Math.min(bytes.getInt(LIVE_BYTES), size()));
  }

  /** Adds a record that is not live yet, and returns its offset. */
  int append(byte[] record) {
    int at = end();
    bytes.put(at, record);
    MappedFile.inOrder();
    bytes.putInt(END, at + record.length);
    return at;
  }

  void setLive(int at, boolean live) {
    MappedFile.inOrder();
    bytes.put(at, live ? LIVE : DEAD);
    MappedFile.inOrder();
    bytes.putInt(LIVE_BYTES, liveBytes() + (live ? length(at) : -length(at)));
  }

  /** The length of the record at an offset, or 0 if none can be there. */
  int length(int at) {
    if (at < HEADER || at > end() - KEY) {
      return 0;
    }
    long length = lengthOf(keyLength(at), Integer.toUnsignedLong(bytes.getInt(at + VALUE_LENGTH)));
    return length <= end() - at ? (int) length : 0;
  }

  boolean isLive(int at) {
    return length(at) > 0 && bytes.get(at) == LIVE;
  }

  private int keyLength(int at) {
    return Byte.toUnsignedInt(bytes.get(at + KEY_LENGTH));
  }

  byte[] key(int at) {
    return read(at + KEY, keyLength(at));
  }

  long expiresAt(int at) {
    return bytes.getLong(at + EXPIRY);
  }

  /** Null if the record is damaged. */
  byte @Nullable [] value(int at) {
    byte[] head = read(at + KEY_LENGTH, KEY - KEY_LENGTH + keyLength(at));
    byte[] value = read(at + KEY + keyLength(at), bytes.getInt(at + VALUE_LENGTH));
    CRC32C crc = new CRC32C();
    crc.update(head);
    crc.update(value);
    return (int) crc.getValue() == bytes.getInt(at + CHECKSUM) ? value : null;
  }

  /** The record, ready to be appended elsewhere. */
  byte[] copy(int at) {
    byte[] record = read(at, length(at));
    record[0] = DEAD;
    return record;
  }

  private byte[] read(int from, int length) {
    byte[] part = new byte[length];
    bytes.get(from, part);
    return part;
  }

  void sync() {
    file.sync();
  }

  void discard() {
    file.discard();
  }
}
