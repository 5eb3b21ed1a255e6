package dev.terrace.internal.redis;

import java.nio.ByteBuffer;

/**
 * The script's answer to one operation.
 *
 * @param number the change's number, the partition's, or the token of a lease's holder
 * @param deadline in Redis's time; 0 is never and -1 is not stored. The generation for a claim.
 * @param limit in Redis's time. For a claim, the number of loads that were not admitted.
 * @param bytes the whole answer, in which an entry or a body may follow at {@link #LENGTH}
 */
@SuppressWarnings("ArrayRecordComponent")
record Reply(
    Moment moment, int status, int flags, long number, long deadline, long limit, byte[] bytes) {
  static final int LENGTH = 26;

  static final int DONE = 0;
  static final int CONFLICT = 1;
  static final int OVERTAKEN = 2;
  static final int FULL = 4;
  static final int BUSY = 5;
  static final int NEEDLESS = 6;

  static Reply of(Moment moment, byte[] bytes) {
    ByteBuffer in = ByteBuffer.wrap(bytes);
    return new Reply(moment, in.get(), in.get(), in.getLong(), in.getLong(), in.getLong(), bytes);
  }

  boolean existed() {
    return (flags & 1) != 0;
  }

  boolean hasStrictReaders() {
    return (flags & 2) != 0;
  }

  boolean beganGeneration() {
    return (flags & 4) != 0;
  }

  /** Whether the write left an entry that is more than a shadow. */
  boolean isLive() {
    return (flags & 8) != 0;
  }

  long position() {
    return number + moment.offset();
  }
}
