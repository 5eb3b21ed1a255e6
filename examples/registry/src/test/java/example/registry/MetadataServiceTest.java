package example.registry;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.terrace.TerraceCacheManager;
import dev.terrace.TerraceCachingProvider;
import dev.terrace.fixture.ChildJvm;
import dev.terrace.fixture.Fault;
import dev.terrace.fixture.FaultProxy;
import dev.terrace.fixture.RedisServer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Properties;
import java.util.UUID;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class MetadataServiceTest {
  private static final Duration LIMIT = Duration.ofMinutes(1);
  private static final String HOST = "registry.example";
  private static final Tag LATEST = new Tag(HOST, "team/app", "latest");
  private static final byte[] V1 = {0, -1, 13, 10};
  private static final byte[] V2 = {2};

  @AutoClose static final RedisServer redis = RedisServer.start();

  private final String namespace = UUID.randomUUID().toString();
  private final List<TerraceCacheManager> nodes = new ArrayList<>();
  private final MemoryUpstream upstream = new MemoryUpstream();

  @AfterEach
  void close() {
    nodes.forEach(TerraceCacheManager::close);
  }

  private MetadataService node(String uri, Upstream source) {
    Properties settings = new Properties();
    settings.setProperty("terrace.redis.uri", uri);
    settings.setProperty("terrace.redis.namespace", namespace);
    // A busy machine must not pass for an outage.
    settings.setProperty("terrace.redis.timeout", "20s");
    settings.setProperty("terrace.defaults.max-staleness", "20s");
    TerraceCacheManager manager =
        new TerraceCachingProvider().getCacheManager(null, null, settings);
    nodes.add(manager);
    return new MetadataService(manager, source);
  }

  private MetadataService node() {
    return node(redis.uri(), upstream);
  }

  private long queued(String cache) {
    return nodes.stream()
        .mapToLong(node -> node.getCache(cache).statistics().gauges().get("queued-writes"))
        .sum();
  }

  private void awaitWrites() {
    await()
        .atMost(LIMIT)
        .until(
            () -> queued("blobs") + queued("manifest-by-digest") + queued("manifest-by-tag") == 0);
  }

  @Test
  void whatOneNodeFetchedServesAnother() {
    Manifest manifest = upstream.push(LATEST, V1);
    MetadataService first = node();
    assertThat(first.manifest(LATEST)).contains(manifest);
    assertThat(first.blob(HOST, "team/app", Digests.of(V1))).contains(V1);
    awaitWrites();

    MetadataService second = node();
    assertThat(second.manifest(LATEST)).contains(manifest);
    assertThat(second.manifest(HOST, "team/app", manifest.digest())).contains(manifest);
    assertThat(second.blob(HOST, "team/app", Digests.of(V1))).contains(V1);
    assertThat(upstream.requests()).isEqualTo(2);
  }

  @Test
  void eachContentTypeHasItsLifetimeInRedis() {
    upstream.push(LATEST, V1);
    MetadataService service = node();
    service.manifest(LATEST);
    service.blob(HOST, "team/app", Digests.of(V1));
    awaitWrites();

    assertLifetime("manifest-by-digest", Duration.ofHours(24));
    assertLifetime("manifest-by-tag", Duration.ofMinutes(5));
    assertLifetime("blobs", Duration.ofMinutes(10));
  }

  private void assertLifetime(String cache, Duration lifetime) {
    List<Long> seconds =
        redis.call(
            client ->
                client.keys(("*" + namespace + "*" + cache + "*").getBytes(UTF_8)).stream()
                    .map(client::ttl)
                    .toList());
    assertThat(seconds)
        .anySatisfy(
            left ->
                assertThat(left).isBetween(lifetime.toSeconds() - 60, lifetime.toSeconds() + 1));
  }

  @Test
  void tagsThatWouldJoinToOneStringStayApart() {
    List<Tag> tags =
        List.of(
            new Tag("host", "team/app", "v1"),
            new Tag("host/team", "app", "v1"),
            new Tag("host:5000", "app", "v1"),
            new Tag("host", "5000:app", "v1"),
            new Tag("host", "app", "11"),
            new Tag("host", "app1", "1"));
    List<Manifest> pushed =
        tags.stream().map(tag -> upstream.push(tag, tag.toString().getBytes(UTF_8))).toList();

    for (MetadataService service : List.of(node(), node())) {
      assertThat(tags.stream().map(tag -> service.manifest(tag).orElseThrow()))
          .containsExactlyElementsOf(pushed);
    }
    assertThat(upstream.requests()).isEqualTo(tags.size());
  }

  @Test
  void aMovedTagIsDroppedEverywhereWithoutWaitingForRedis() {
    try (FaultProxy proxy = FaultProxy.to(redis)) {
      Manifest old = upstream.push(LATEST, V1);
      MetadataService first = node(proxy.uri(), upstream);
      MetadataService second = node();
      assertThat(first.manifest(LATEST)).contains(old);
      assertThat(second.manifest(LATEST)).contains(old);
      awaitWrites();
      Manifest moved = upstream.push(LATEST, V2);

      Fault stall = proxy.commands().toRedis().stall();
      first.tagMoved(LATEST);
      assertThat(queued("manifest-by-tag")).isEqualTo(1);
      assertThat(second.manifest(LATEST)).contains(old);
      stall.release();

      await()
          .atMost(LIMIT)
          .untilAsserted(() -> assertThat(second.manifest(LATEST)).contains(moved));
      assertThat(first.manifest(LATEST)).contains(moved);
      assertThat(second.manifest(HOST, "team/app", old.digest())).contains(old);
      assertThat(upstream.requests()).isEqualTo(2);
      close();
    }
  }

  @Test
  void aFetchThatAMoveOvertookIsNotKept() {
    Manifest old = upstream.push(LATEST, V1);
    MetadataService mover = node();
    MetadataService slow =
        node(
            redis.uri(),
            new MemoryUpstream() {
              @Override
              public Optional<Manifest> manifest(Tag tag) {
                Optional<Manifest> answer = upstream.manifest(tag);
                if (answer.equals(Optional.of(old))) {
                  upstream.push(tag, V2);
                  mover.tagMoved(tag);
                  awaitWrites();
                }
                return answer;
              }
            });

    assertThat(slow.manifest(LATEST)).contains(old);
    assertThat(slow.manifest(LATEST).orElseThrow().json()).contains(Digests.of(V2));
  }

  @Test
  void contentThatDoesNotMatchItsDigestIsNotCached() {
    MetadataService misled =
        node(
            redis.uri(),
            new MemoryUpstream() {
              @Override
              public Optional<byte[]> blob(String host, String image, String digest) {
                return Optional.of(V2);
              }
            });

    assertThatThrownBy(() -> misled.blob(HOST, "team/app", Digests.of(V1)))
        .hasMessageContaining(Digests.of(V2));
    awaitWrites();
    assertThat(node().blob(HOST, "team/app", Digests.of(V1))).isEmpty();
  }

  @Test
  void theWalkthroughRunsFromItsJar() {
    try (ChildJvm jvm =
        ChildJvm.of(Walkthrough.class)
            .classPath(Path.of("target/registry.jar").toAbsolutePath().toString())
            .property("terrace.redis.timeout", "20s")
            .start(redis.uri())) {
      String old = upstream.push(LATEST, "version 1".getBytes(UTF_8)).digest().substring(0, 19);
      String moved = upstream.push(LATEST, "version 2".getBytes(UTF_8)).digest().substring(0, 19);
      assertThat(jvm.expect("second pull by tag")).endsWith(old + "  upstream requests: 1");
      assertThat(jvm.expect("after the tag moved")).endsWith(moved + "  upstream requests: 3");
      assertThat(jvm.expect("old one by digest")).endsWith(old + "  upstream requests: 3");
      assertThat(jvm.awaitExit()).isZero();
    }
  }
}
