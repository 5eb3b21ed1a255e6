package dev.terrace.it.disk;

import static dev.terrace.it.Caches.tier;
import static dev.terrace.it.Polling.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.terrace.TerraceCache;
import dev.terrace.fixture.ChildJvm;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import javax.cache.CacheException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** Kills, locks and broken disks, in real processes. */
final class ProcessesTest extends Rig {
  private static final String SMALL = "defaults.disk.max-size=512KB";

  private static ChildJvm start(String... arguments) {
    ChildJvm child = ChildJvm.of(Writer.class).start(arguments);
    child.expect("ready");
    return child;
  }

  private static String ask(ChildJvm child, String command) {
    child.send(command);
    return child.expect("length").replaceAll("[^-\\d]", "");
  }

  @Test
  void afterAKillNoTornOrRemovedEntryIsServed() throws Exception {
    Path progress = Files.write(directory.resolve("progress"), new byte[Long.BYTES]);
    Map<Integer, String> expected = new HashMap<>();
    long next = 1;
    for (int round = 0; round < Integer.getInteger("it.disk.kills", 5); round++) {
      try (ChildJvm child = start(directory.toString(), SMALL)) {
        child.send("churn " + next + " " + progress);
        child.expect("churning", Duration.ofMinutes(2));
        child.kill();
      }
      for (long last = ByteBuffer.wrap(Files.readAllBytes(progress)).getLong(); next <= last; ) {
        expected.put(Writer.keyOf(next), Writer.valueOf(next++));
      }
      if (round % 2 == 1) {
        for (Path index : files(".index")) {
          Files.delete(index);
        }
      }
      TerraceCache<Integer, String> cache = open("", NO_HEAP, SMALL);
      int lost = 0;
      for (int key = 0; key < Writer.KEYS; key++) {
        String value = cache.get(key);
        if (value == null) {
          lost += expected.get(key) == null || key == Writer.keyOf(next) ? 0 : 1;
        } else if (key != Writer.keyOf(next) || !value.equals(Writer.valueOf(next))) {
          assertThat(value).as("key %d in round %d", key, round).isEqualTo(expected.get(key));
        }
        expected.put(key, value);
      }
      assertThat(lost).as("lost, beside the one being written").isLessThanOrEqualTo(1);
      assertThat(tier(cache, "disk").undecodable()).isZero();
      stop(cache);
    }
  }

  @Test
  void aSecondProcessIsRefusedUntilTheFirstHasDied() {
    try (ChildJvm child = start(directory.toString())) {
      assertThat(ask(child, "put 1 3")).isEqualTo("3");
      assertThatThrownBy(() -> open(""))
          .isInstanceOf(CacheException.class)
          .hasMessageContaining("in use by another process");
      child.kill();
    }
    assertThat(open("").get(1)).isEqualTo("xxx");
  }

  /** A limit on the size of files fails writes as a full disk does, and binds root as well. */
  @Test
  @EnabledOnOs(OS.LINUX)
  void aFullDiskDegradesWithOneMessageAndRecovers() throws Exception {
    try (ChildJvm child = start(directory.toString(), NO_HEAP)) {
      ask(child, "put 1 10");
      ask(child, "put 2 10");
      limitFileSize(child, "4096");
      assertThat(ask(child, "put 1 100000")).as("not the old value").isEqualTo("-1");
      eventually(() -> ask(child, "put 4 10").equals("10"));
      assertThat(ask(child, "put 3 100000")).isEqualTo("-1");
      assertThat(ask(child, "get 2")).isEqualTo("10");
      limitFileSize(child, "unlimited");
      eventually(() -> ask(child, "put 1 100000").equals("100000"));
      assertThat(child.output().lines().filter(line -> line.contains("WARN")))
          .singleElement()
          .asString()
          .contains("Tier disk of cache cache", directory.toString(), "IOException");
    }
  }

  private static void limitFileSize(ChildJvm child, String bytes) throws Exception {
    Process limit =
        new ProcessBuilder("prlimit", "--pid", "" + child.pid(), "--fsize=" + bytes + ":").start();
    assertThat(limit.waitFor()).isZero();
  }

  /** Permissions do not bind root, but nobody can make a directory inside a file. */
  @Test
  void aDirectoryThatCannotBeWrittenLeavesTheHeapWithOneMessage() throws Exception {
    Path impossible = Files.createFile(directory.resolve("file")).resolve("cache");
    try (ChildJvm child = start(impossible.toString(), NO_HEAP)) {
      assertThat(ask(child, "put 1 10")).isEqualTo("10");
      assertThat(child.output().lines().filter(line -> line.contains("WARN")))
          .singleElement()
          .asString()
          .contains(impossible.toString(), "The cache runs without it");
    }
  }
}
