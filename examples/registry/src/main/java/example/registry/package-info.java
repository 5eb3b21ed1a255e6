/** A service that caches the manifests and blobs of container registries. */
@NullMarked
package example.registry;

import org.jspecify.annotations.NullMarked;
