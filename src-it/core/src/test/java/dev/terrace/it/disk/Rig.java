package dev.terrace.it.disk;

import dev.terrace.TerraceCache;
import dev.terrace.TerraceCacheManager;
import dev.terrace.internal.store.Clock;
import dev.terrace.it.Nodes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.io.TempDir;

/** A directory, and nodes that use it. */
abstract class Rig {
  static final String NO_HEAP = "defaults.heap.enabled=false";

  final Nodes nodes = new Nodes();
  @TempDir Path directory;

  private final AtomicLong skipped = new AtomicLong();
  private final Clock system = Clock.system();

  /** Ends the nodes before their directory is deleted. */
  @AfterEach
  void closeNodes() {
    nodes.close();
  }

  /** Moves the clock of the open nodes ahead. */
  void skip(Duration time) {
    skipped.addAndGet(time.toNanos());
  }

  TerraceCacheManager manager(String redisUri, String... settings) {
    String[] all =
        Stream.concat(Stream.of("disk.directory=" + directory), Stream.of(settings))
            .toArray(String[]::new);
    return nodes.open(() -> system.now() + skipped.get(), redisUri, all);
  }

  <K, V> TerraceCache<K, V> open(String redisUri, String... settings) {
    return manager(redisUri, settings).createCache("cache", new MutableConfiguration<K, V>());
  }

  static void stop(TerraceCache<?, ?> cache) {
    cache.getCacheManager().close();
  }

  List<Path> files(String suffix) throws IOException {
    try (Stream<Path> all = Files.walk(directory)) {
      return all.filter(Files::isRegularFile)
          .filter(file -> file.toString().endsWith(suffix))
          .sorted()
          .toList();
    }
  }

  long bytesOnDisk() throws IOException {
    return files("").stream().mapToLong(file -> file.toFile().length()).sum();
  }
}
