package example.registry;

import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

/** Stands in for remote registries, and counts the requests that reach them. */
class MemoryUpstream implements Upstream {
  private final Map<Tag, Manifest> tags = new ConcurrentHashMap<>();
  private final Map<String, Manifest> manifests = new ConcurrentHashMap<>();
  private final Map<String, byte[]> blobs = new ConcurrentHashMap<>();
  private final AtomicInteger requests = new AtomicInteger();

  /** Pushes an image that consists of one blob, and points the tag at it. */
  Manifest push(Tag tag, byte[] config) {
    String digest = Digests.of(config);
    Manifest manifest =
        new Manifest(
            "application/vnd.oci.image.manifest.v1+json",
            "{\"schemaVersion\":2,\"config\":{\"digest\":\"" + digest + "\"},\"layers\":[]}");
    blobs.put(digest, config.clone());
    manifests.put(manifest.digest(), manifest);
    tags.put(tag, manifest);
    return manifest;
  }

  int requests() {
    return requests.get();
  }

  @Override
  public Optional<Manifest> manifest(Tag tag) {
    requests.incrementAndGet();
    return Optional.ofNullable(tags.get(tag));
  }

  @Override
  public Optional<Manifest> manifest(String host, String image, String digest) {
    requests.incrementAndGet();
    return Optional.ofNullable(manifests.get(digest));
  }

  @Override
  public Optional<byte[]> blob(String host, String image, String digest) {
    requests.incrementAndGet();
    return Optional.ofNullable(blobs.get(digest)).map(byte[]::clone);
  }
}
