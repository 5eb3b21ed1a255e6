package dev.terrace.internal.disk;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;

/** Tells this start of this machine from every other. */
final class Boot {
  /** Hex digits. A mistake errs towards another start, which only empties a store. */
  static final String ID = find();

  private Boot() {}

  private static String find() {
    try {
      String id = Files.readString(Path.of("/proc/sys/kernel/random/boot_id"));
      return id.replaceAll("[^0-9a-f]", "");
    } catch (IOException | InvalidPathException notLinux) {
      // Elsewhere nanoTime counts from the machine's start, which this gives in tens of seconds.
      return Long.toHexString(
          (System.currentTimeMillis() - NANOSECONDS.toMillis(System.nanoTime())) / 10_000);
    }
  }
}
