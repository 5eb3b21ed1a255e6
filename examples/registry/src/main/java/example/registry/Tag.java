package example.registry;

import java.io.Serializable;

/**
 * A tag of an image on a host. As a cache key its fields stay apart. Joined into one string, {@code
 * (host, team/app)} and {@code (host/team, app)} would collide.
 */
record Tag(String host, String image, String name) implements Serializable {}
