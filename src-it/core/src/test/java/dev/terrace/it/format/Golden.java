package dev.terrace.it.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.TerraceCache;
import dev.terrace.TerraceCacheManager;
import dev.terrace.fixture.RedisServer;
import dev.terrace.it.Nodes;
import dev.terrace.spi.RevalidatingLoader;
import java.util.HexFormat;
import java.util.UUID;
import java.util.stream.Stream;
import javax.cache.configuration.MutableConfiguration;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.Timeout;
import redis.clients.jedis.Jedis;

/**
 * A Redis whose partition is in a fixed state, as an earlier run would have left it. The bytes in
 * this package were worked out from docs/stored-format.md. They must never change.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
@Timeout(120)
abstract class Golden {
  static final String EPOCH = "0006000000000000";
  static final String GENERATION = "0006000000000001";
  static final String NEVER = "0000000000000000";
  static final String YEAR_2020 = "0000016f5e66e800";
  static final String YEAR_2100 = "000003bb2cc3d800";

  /** In an expected value, eight bytes that vary: a time or an id. */
  static final String ANY = "................";

  /** The bodies of the strings {@code v} and {@code w}. */
  static final String V = "00 7376 bce36c81";

  static final String W = "00 7377 4e88ef82";

  RedisServer redis;
  Jedis client;
  String serverHash;
  private Nodes nodes;

  @BeforeAll
  void startRedis() {
    redis = RedisServer.start();
    client = redis.client();
    String runId =
        client.info("server").lines().filter(line -> line.startsWith("run_id:")).findAny().get();
    serverHash =
        HexFormat.of()
            .toHexDigits(UUID.nameUUIDFromBytes(runId.getBytes(UTF_8)).getMostSignificantBits());
  }

  @BeforeEach
  void restore() {
    nodes = new Nodes();
    client.flushAll();
    set("ns:{-}#head", head(0x0f));
    client.hset(text("ns:{-}#peers"), text("epoch"), bytes(EPOCH));
    set("ns:c:{-}", "01" + EPOCH + GENERATION);
    set("ns:terrace.index:{-}", "01" + EPOCH + GENERATION);
  }

  @AfterEach
  void closeNodes() {
    nodes.close();
  }

  @AfterAll
  void stopRedis() {
    client.close();
    redis.close();
  }

  TerraceCacheManager node(String... settings) {
    Stream<String> fixed = Stream.of("redis.namespace=ns", "defaults.max-staleness=1h");
    return nodes.open(
        redis.uri(), Stream.concat(fixed, Stream.of(settings)).toArray(String[]::new));
  }

  /** The cache {@code c} on a new node, with a loader if one is given. */
  TerraceCache<String, String> cache(
      @Nullable RevalidatingLoader<String, String> loader, String... settings) {
    MutableConfiguration<String, String> configuration = new MutableConfiguration<>();
    if (loader != null) {
      configuration.setCacheLoaderFactory(() -> loader).setReadThrough(true);
    }
    return node(Stream.of(settings).map(each -> "defaults." + each).toArray(String[]::new))
        .createCache("c", configuration);
  }

  /** The first change that a test makes has the number 0x10. */
  static String number(int inEpoch) {
    return "00060000000000%02x".formatted(inEpoch);
  }

  String head(int lastNumber) {
    return "01" + EPOCH + number(lastNumber) + serverHash;
  }

  /** The header of an entry that never expires. */
  static String eternal(int version, String writtenAt) {
    return "01 00" + GENERATION + number(version) + NEVER + NEVER + writtenAt;
  }

  void set(String key, String hex) {
    client.set(text(key), bytes(hex));
  }

  void assertStored(String key, String hex) {
    assertBytes(client.get(text(key)), hex);
  }

  static void assertBytes(byte[] actual, String hex) {
    assertThat(HexFormat.of().formatHex(actual)).matches(hex.replace(" ", ""));
  }

  static byte[] bytes(String hex) {
    return HexFormat.of().parseHex(hex.replace(" ", ""));
  }

  static byte[] text(String text) {
    return text.getBytes(UTF_8);
  }
}
