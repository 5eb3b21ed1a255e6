package example.registry;

import java.util.Optional;

/** The registries behind the cache. Implement this with your registry client. */
interface Upstream {
  Optional<Manifest> manifest(Tag tag);

  Optional<Manifest> manifest(String host, String image, String digest);

  Optional<byte[]> blob(String host, String image, String digest);
}
