package dev.terrace.it.disk;

import static dev.terrace.it.Caches.source;
import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.TerraceCache;
import dev.terrace.fixture.ChildJvm;
import dev.terrace.fixture.RedisServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * What is left when the machine goes down: the files as they were some time before, and a mark that
 * names another start of the machine.
 */
final class PowerLossTest extends Rig {
  @TempDir Path afterwards;

  private List<Path> marks(Path root) throws IOException {
    try (Stream<Path> all = Files.walk(root)) {
      return all.filter(file -> file.getFileName().toString().startsWith("unsynced-")).toList();
    }
  }

  /** Takes the files of the open cache as a disk may hold them if the power fails from now on. */
  private void writeBack() throws IOException {
    for (Path file : files("")) {
      Path copy = afterwards.resolve(directory.relativize(file));
      Files.createDirectories(copy.getParent());
      Files.copy(file, copy, StandardCopyOption.REPLACE_EXISTING);
    }
  }

  private TerraceCache<Object, String> reboot(Path root, String redisUri, String... settings)
      throws IOException {
    for (Path mark : marks(root)) {
      Files.move(mark, mark.resolveSibling("unsynced-0123456789abcdef0123456789abcdef"));
    }
    String[] all =
        Stream.concat(Stream.of("disk.directory=" + root), Stream.of(settings))
            .toArray(String[]::new);
    return nodes.cache(redisUri, all);
  }

  @Test
  void anAuthorityDoesNotBringBackWhatWasRemovedOrReplaced() throws IOException {
    TerraceCache<String, String> cache = open("");
    cache.putAll(Map.of("removed", "old", "replaced", "old"));
    writeBack();
    cache.remove("removed");
    cache.put("replaced", "new");

    TerraceCache<Object, String> rebooted = reboot(afterwards, "");
    assertThat(rebooted.getAll(Set.of("removed", "replaced"))).isEmpty();
    rebooted.put("k", "v");
    stop(rebooted);
    assertThat(reboot(afterwards, "").get("k")).as("emptied only once").isEqualTo("v");
  }

  @Test
  void anAuthorityThatWasOnlyReadKeepsItsEntries() throws IOException {
    TerraceCache<String, String> cache = open("");
    cache.put("k", "v");
    stop(cache);
    assertThat(open("").get("k")).isEqualTo("v");
    writeBack();

    assertThat(reboot(afterwards, "").get("k")).isEqualTo("v");
  }

  @Test
  void immutableContentStays() throws IOException {
    open("", "defaults.immutable=true").put("k", "v");
    writeBack();

    assertThat(reboot(afterwards, "", "defaults.immutable=true").get("k")).isEqualTo("v");
  }

  @Test
  void copiesStayAndAreCheckedByVersion() throws IOException {
    try (RedisServer redis = RedisServer.start()) {
      TerraceCache<String, String> cache = open(redis.uri());
      cache.putAll(Map.of("kept", "old", "removed", "old"));
      writeBack();
      cache.remove("removed");

      TerraceCache<Object, String> rebooted = reboot(afterwards, redis.uri());
      assertThat(source(rebooted, "kept")).isEqualTo("disk");
      assertThat(rebooted.get("removed")).isNull();
      nodes.close();
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aJvmThatExitsWithoutClosingSyncsUnlessItIsKilled(boolean killed) throws IOException {
    try (ChildJvm child = ChildJvm.of(Writer.class).start(directory.toString())) {
      child.send("put 1 3");
      child.expect("length 3");
      if (killed) {
        child.kill();
      } else {
        assertThat(child.awaitExit()).isZero();
      }
    }
    assertThat(reboot(directory, "").get(1)).isEqualTo(killed ? null : "xxx");
  }
}
