package dev.terrace.internal.redis;

import static java.util.Objects.requireNonNull;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Pages through the entries' keys on every primary. It holds nothing open between pages. */
final class Scan {
  static final int PAGE_SIZE = 500;

  private static final byte[] START = Layout.ascii("0");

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
    List<byte[]> command =
        PlainCommands.command("SCAN", cursor, "MATCH", pattern, "COUNT", PAGE_SIZE);
    List<?> page =
        (List<?>)
            requireNonNull(
                new PlainCommands(node).ask(primaries.getFirst(), List.of(command)).get(0));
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
