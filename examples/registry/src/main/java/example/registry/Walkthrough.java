package example.registry;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.terrace.TerraceCachingProvider;
import java.util.List;
import java.util.Optional;
import java.util.Properties;
import java.util.UUID;
import javax.cache.spi.CachingProvider;

/** Pulls an image and moves its tag: on two nodes if given a Redis URI, otherwise on one. */
public final class Walkthrough {
  private Walkthrough() {}

  public static void main(String[] args) throws InterruptedException {
    MemoryUpstream upstream = new MemoryUpstream();
    // Two providers share nothing but Redis, like two processes.
    try (CachingProvider one = new TerraceCachingProvider();
        CachingProvider two = new TerraceCachingProvider()) {
      if (args.length == 0) {
        MetadataService only = new MetadataService(one.getCacheManager(), upstream);
        run(upstream, only, only);
      } else {
        Properties settings = new Properties();
        settings.setProperty("terrace.redis.uri", args[0]);
        // This upstream starts empty each time, so the cache must too.
        settings.setProperty("terrace.redis.namespace", "registry-" + UUID.randomUUID());
        run(
            upstream,
            new MetadataService(one.getCacheManager(null, null, settings), upstream),
            new MetadataService(two.getCacheManager(null, null, settings), upstream));
      }
    }
  }

  private static void run(MemoryUpstream upstream, MetadataService first, MetadataService second)
      throws InterruptedException {
    Tag tag = new Tag("registry.example", "team/app", "latest");
    byte[] config = "version 1".getBytes(UTF_8);
    Manifest old = upstream.push(tag, config);

    show("first pull by tag", first.manifest(tag).orElseThrow().digest(), upstream);
    show("second pull by tag", second.manifest(tag).orElseThrow().digest(), upstream);
    for (String step : List.of("first blob read", "second blob read")) {
      byte[] blob = first.blob(tag.host(), tag.image(), Digests.of(config)).orElseThrow();
      show(step, Digests.of(blob), upstream);
    }

    upstream.push(tag, "version 2".getBytes(UTF_8));
    first.tagMoved(tag);
    // The removal reaches other nodes in the background.
    for (int tries = 0; tries < 1000 && second.manifest(tag).equals(Optional.of(old)); tries++) {
      Thread.sleep(10);
    }
    show("after the tag moved", second.manifest(tag).orElseThrow().digest(), upstream);
    show(
        "old one by digest",
        first.manifest(tag.host(), tag.image(), old.digest()).orElseThrow().digest(),
        upstream);
  }

  private static void show(String step, String digest, MemoryUpstream upstream) {
    System.out.printf("%-20s %.19s  upstream requests: %d%n", step, digest, upstream.requests());
  }
}
