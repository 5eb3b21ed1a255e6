package dev.terrace.internal.disk;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.lang.invoke.VarHandle;
import java.nio.MappedByteBuffer;
import java.nio.channels.ClosedByInterruptException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A file of fixed size in memory. It counts only while its first four bytes are its mark. */
final class MappedFile {
  private static final Logger log = LoggerFactory.getLogger("dev.terrace.tiers");
  private static final byte[] ZEROS = new byte[1 << 16];

  final MappedByteBuffer bytes;
  private final Path path;

  private MappedFile(Path path) throws IOException {
    this.path = path;
    this.bytes = map(path);
  }

  /** Writes every block first, since a full disk cannot be reported through a mapping. */
  static MappedFile create(Path path, int size) throws IOException {
    Files.deleteIfExists(path);
    Files.createFile(path, Directory.ownerOnly(path, "rw-------"));
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
      for (int left = size; left > 0; left -= ZEROS.length) {
        file.write(ZEROS, 0, Math.min(left, ZEROS.length));
      }
      return new MappedFile(path);
    } catch (IOException e) {
      Files.deleteIfExists(path);
      throw e;
    }
  }

  /** Returns null for a file that was never finished, or was discarded, and deletes it. */
  static @Nullable MappedFile open(Path path, int mark, int headerLength) throws IOException {
    long size = Files.size(path);
    if (size < headerLength || size > Integer.MAX_VALUE) {
      Files.delete(path);
      return null;
    }
    MappedFile file = new MappedFile(path);
    if (file.bytes.getInt(0) == mark) {
      return file;
    }
    file.discard();
    return null;
  }

  private static MappedByteBuffer map(Path path) throws IOException {
    boolean interrupted = false;
    try {
      while (true) {
        interrupted |= Thread.interrupted();
        try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
          return file.getChannel().map(FileChannel.MapMode.READ_WRITE, 0, file.length());
        } catch (ClosedByInterruptException e) {
          log.trace("An interrupt is no fault of the disk", e);
        }
      }
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  /** Keeps earlier writes before later ones, which is what a killed process leaves behind. */
  static void inOrder() {
    VarHandle.storeStoreFence();
  }

  void mark(int mark) {
    inOrder();
    bytes.putInt(0, mark);
    inOrder();
  }

  void sync() {
    bytes.force();
  }

  /** Ends the file, which must not be touched afterwards. */
  void discard() {
    mark(0);
    try {
      // The mapping lasts until it is collected, and would hold on to the blocks.
      try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
        file.setLength(0);
      }
      Files.delete(path);
    } catch (IOException e) {
      log.debug("{} stays until its store is next opened", path, e);
    }
  }
}
