package example.registry;

import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import javax.cache.Cache;
import javax.cache.CacheManager;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.integration.CacheLoader;
import org.jspecify.annotations.Nullable;

/**
 * Answers registry lookups from the cache, and asks upstream only on a miss.
 *
 * <p>A digest names its content for good, so a plain get-then-put is safe for it. A tag can move
 * while it is being fetched, so tags go through a loader: Terrace does not store a load that {@link
 * #tagMoved} overtook.
 */
final class MetadataService {
  private final Upstream upstream;
  private final Cache<String, Manifest> byDigest;
  private final Cache<Tag, Manifest> byTag;
  private final Cache<String, byte[]> blobs;

  MetadataService(CacheManager manager, Upstream upstream) {
    this.upstream = upstream;
    byDigest = manager.createCache("manifest-by-digest", typed(String.class, Manifest.class));
    blobs = manager.createCache("blobs", typed(String.class, byte[].class));
    byTag =
        manager.createCache(
            "manifest-by-tag",
            typed(Tag.class, Manifest.class)
                .setReadThrough(true)
                .setCacheLoaderFactory(TagLoader::new));
  }

  Optional<Manifest> manifest(Tag tag) {
    return Optional.ofNullable(byTag.get(tag));
  }

  Optional<Manifest> manifest(String host, String image, String digest) {
    return content(
        byDigest, digest, () -> upstream.manifest(host, image, digest), Manifest::digest);
  }

  Optional<byte[]> blob(String host, String image, String digest) {
    return content(blobs, digest, () -> upstream.blob(host, image, digest), Digests::of);
  }

  /** Call this on any one node when a registry reports that a tag was pushed or deleted. */
  void tagMoved(Tag tag) {
    byTag.remove(tag);
  }

  private static <V> Optional<V> content(
      Cache<String, V> cache,
      String digest,
      Supplier<Optional<V>> fetch,
      Function<V, String> digestOf) {
    V cached = cache.get(digest);
    if (cached != null) {
      return Optional.of(cached);
    }
    Optional<V> fetched = fetch.get();
    if (fetched.isPresent()) {
      // Every host shares these entries, so one host's wrong answer must not get in.
      String actual = digestOf.apply(fetched.get());
      if (!actual.equals(digest)) {
        throw new IllegalStateException("Asked upstream for " + digest + " but got " + actual);
      }
      cache.put(digest, fetched.get());
    }
    return fetched;
  }

  private static <K, V> MutableConfiguration<K, V> typed(Class<K> keys, Class<V> values) {
    return new MutableConfiguration<K, V>().setTypes(keys, values);
  }

  private final class TagLoader implements CacheLoader<Tag, Manifest> {
    @Override
    public @Nullable Manifest load(Tag tag) {
      Optional<Manifest> found = upstream.manifest(tag);
      found.ifPresent(manifest -> byDigest.put(manifest.digest(), manifest));
      return found.orElse(null);
    }

    @Override
    public Map<Tag, Manifest> loadAll(Iterable<? extends Tag> tags) {
      Map<Tag, Manifest> found = new HashMap<>();
      tags.forEach(tag -> found.computeIfAbsent(tag, this::load));
      return found;
    }
  }
}
