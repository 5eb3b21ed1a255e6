package dev.terrace.it.history;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** Plain writes on three tiers. The heap is tiny, and a node's disk outlives its restarts. */
final class DiskCopies implements Workload, AutoCloseable {
  private final Workload writes = new PlainWrites();
  private final Path directory;

  DiskCopies() {
    try {
      directory = Files.createTempDirectory("terrace-fault-test");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public String name() {
    return "disk";
  }

  @Override
  public List<String> managerSettings(String node) {
    return List.of(
        "disk.directory=" + directory.resolve(node),
        "defaults.disk.enabled=false",
        "types.on-disk.caches=disk-*",
        "types.on-disk.disk.enabled=true",
        "types.on-disk.disk.max-size=64KB",
        "types.on-disk.heap.eviction=lru",
        "types.on-disk.heap.max-entries=2");
  }

  @Override
  public void write(Client client) {
    writes.write(client);
  }

  @Override
  public void close() throws IOException {
    try (Stream<Path> files = Files.walk(directory)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(file);
      }
    }
  }
}
