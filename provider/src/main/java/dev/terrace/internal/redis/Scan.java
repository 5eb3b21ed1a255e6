package dev.terrace.internal.redis;

import static java.util.Objects.requireNonNull;

import dev.terrace.internal.store.Waits;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Pages through the entries' keys on every primary. It holds nothing open between pages. */
final class Scan {
  private static final byte[] START = Layout.ascii("0");
  private static final List<byte[]> PAGE_SIZE = Link.command("COUNT", "500");

  private final RedisNode node;
  private final byte[] pattern;
  private final Deque<Link> primaries;
  private byte[] cursor = START;

  /** Scans one cache, or with null all of the namespace. */
  Scan(RedisNode node, @Nullable String escapedCache) {
    this.node = node;
    this.pattern = node.layout.entryPattern(escapedCache);
    this.primaries = new ArrayDeque<>(node.primaries());
  }

  boolean hasNext() {
    return !primaries.isEmpty();
  }

  /** The next page, which may be empty, and may repeat keys of earlier ones. */
  List<Layout.Located> next() {
    Link link = primaries.getFirst();
    List<byte[]> command =
        new ArrayList<>(List.of(Layout.ascii("SCAN"), cursor, Layout.ascii("MATCH"), pattern));
    command.addAll(PAGE_SIZE);
    CompletableFuture<@Nullable Object> answer = new CompletableFuture<>();
    node.onLoop(
        () -> {
          link.send(command, answer::complete);
          link.flush();
        });
    String problem =
        Waits.await(answer, node.timeout) ? Link.problemWith(answer.join()) : node.timeoutProblem();
    if (problem != null) {
      throw Partition.unavailable(problem);
    }
    List<?> page = (List<?>) requireNonNull(answer.join());
    cursor = (byte[]) page.get(0);
    if (Arrays.equals(cursor, START)) {
      primaries.removeFirst();
    }
    List<Layout.Located> found = new ArrayList<>();
    for (Object key : (List<?>) page.get(1)) {
      Layout.Located located = node.layout.locate((byte[]) key);
      if (located != null) {
        found.add(located);
      }
    }
    return found;
  }
}
