package dev.terrace.it.cli;

import static dev.terrace.it.cli.Deployment.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.EntryOptions;
import dev.terrace.TerraceCache;
import dev.terrace.TerraceCacheManager;
import dev.terrace.fixture.RedisServer;
import java.io.Serializable;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The commands inspect, evict and clear. */
@Tag("process")
final class EntriesTest {
  private final RedisServer redis = RedisServer.start();
  private final Deployment deployment = new Deployment(redis.uri());
  private final TerraceCacheManager first = deployment.node();
  private final TerraceCache<Object, Object> a = Deployment.cache(first, "users");
  private final TerraceCache<Object, Object> b =
      Deployment.cache(deployment.node("defaults.consistency=strict"), "users");

  /** The command line's jar does not have this class. */
  record User(String name) implements Serializable {}

  @AfterEach
  void close() {
    deployment.close();
    redis.close();
  }

  private void share(Object key) {
    a.put(key, "value");
    assertThat(b.get(key)).isEqualTo("value");
  }

  private void assertGone(Object key) {
    assertThat(b.get(key)).isNull();
    eventually().until(() -> a.get(key) == null);
  }

  @Test
  void evictAsksFirstAndReachesEveryHeap() {
    share("@ann");
    share("bob");

    assertThat(deployment.answering("n\n", "evict", "users", "@ann").exits(1).err())
        .contains("Evict entry s:@ann of cache 'users' in namespace 'terrace' at " + redis.uri());
    assertThat(deployment.terrace("evict", "users", "@ann").exits(1).err()).contains("--yes");
    assertThat(b.get("@ann")).isEqualTo("value");

    assertThat(deployment.answering("y\n", "evict", "users", "@ann").exits(0).out())
        .startsWith("Evicted");
    assertGone("@ann");
    assertThat(b.get("bob")).isEqualTo("value");
  }

  @Test
  void keysOfOtherTypesAreNamedByAnOption() {
    User user = new User("ann");
    String longText = "k".repeat(300);
    List.of(7L, 7, "7", user, longText).forEach(this::share);

    deployment.terrace("evict", "users", "7", "-k", "long", "-y").succeeds();
    assertGone(7L);
    assertThat(b.getAll(Set.of(7, "7"))).hasSize(2);

    deployment.terrace("evict", "users", longText, "-y").succeeds();
    assertGone(longText);

    String prefix = "terrace:users:{-}:";
    byte[] stored =
        redis.call(client -> client.keys((prefix + "o:*").getBytes(UTF_8))).iterator().next();
    String raw = HexFormat.of().withPrefix("\\x").formatHex(stored, prefix.length(), stored.length);
    deployment.terrace("evict", "users", raw, "-k", "raw", "-y").succeeds();
    assertGone(user);
  }

  @Test
  void aRawKeyIsWrittenAsRedisCliShowsIt() {
    String key = "\007\b\t\n\r\033 \"é\" \\n\\x41*";
    share(key);

    String shown = "s:\\a\\b\\t\\n\\r\\x1b \\\"\\xc3\\xa9\\\" \\\\n\\\\x41*";
    assertThat(deployment.terrace("evict", "users", shown, "-k", "raw", "-y").succeeds())
        .startsWith("Evicted");
    assertGone(key);
  }

  @Test
  void inspectShowsTagsThatEvictCanInvalidate() {
    EntryOptions options = EntryOptions.defaults().withLifetime(Duration.ofHours(2));
    a.put("ann", new User("Ann"), options.withTags("staff", "red\033[31m"));
    share("bob");
    assertThat(b.get("ann")).isNotNull();
    long size = redis.call(client -> client.strlen("terrace:users:{-}:s:ann"));

    assertThat(deployment.terrace("inspect", "users", "ann").succeeds())
        .containsPattern("state +live\n")
        .containsPattern("size +" + size + " bytes\n")
        .containsPattern("version +\\d+\n")
        .containsPattern("expires +\\S+ \\(in 1h5")
        .containsPattern("tag +staff\n")
        .contains("red\\u001b[31m")
        .doesNotContain("\033");

    deployment.terrace("evict", "--tag", "staff", "--yes").succeeds();
    // Before any node reads the entry, and so removes it.
    assertThat(deployment.terrace("inspect", "users", "ann").succeeds())
        .containsPattern("state +invalid")
        .contains("staff (invalidated)");
    assertGone("ann");
    assertThat(b.get("bob")).isEqualTo("value");
  }

  @Test
  void clearEmptiesOneCacheEverywhereAndFreesItsKeys() {
    share("ann");
    TerraceCache<Object, Object> other = Deployment.cache(first, "odd {name}:*");
    other.put("ann", "kept");

    deployment.answering("\n", "clear", "users").exits(1);
    assertThat(deployment.terrace("clear", "us*", "--yes").exits(0).err())
        .contains("Redis held nothing of it");
    assertThat(b.get("ann")).isEqualTo("value");
    deployment.terrace("clear", "users", "--yes").succeeds();

    assertGone("ann");
    assertThat(redis.<Set<String>>call(client -> client.keys("terrace:users:*:s:*"))).isEmpty();
    assertThat(deployment.terrace("inspect", "users", "ann").exits(1).err()).contains("no entry");
    assertThat(deployment.terrace("caches", "--scan").succeeds())
        .containsPattern("odd \\{name}:\\* .* 1\n");
  }

  @Test
  void aChangeThatCannotReachRedisFails() {
    redis.stop();

    for (Run run :
        List.of(
            deployment.terrace("evict", "users", "ann", "-y"),
            deployment.terrace("clear", "users", "-y"))) {
      assertThat(run.exits(1).err()).startsWith("terrace: Redis is unavailable").hasLineCount(1);
      assertThat(run.out()).isEmpty();
    }
  }
}
