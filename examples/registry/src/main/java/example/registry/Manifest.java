package example.registry;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.Serializable;

/** An image manifest. It is immutable, so the heap tier can share it instead of copying it. */
record Manifest(String mediaType, String json) implements Serializable {
  String digest() {
    return Digests.of(json.getBytes(UTF_8));
  }
}
