package dev.terrace.it.disk;

import static dev.terrace.it.Caches.source;
import static dev.terrace.it.Caches.tier;
import static dev.terrace.it.Polling.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.terrace.TerraceCache;
import dev.terrace.internal.disk.DiskTier;
import dev.terrace.spi.Tier;
import dev.terrace.spi.TierFactory;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.Set;
import javax.cache.CacheException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Several tiers, and tiers of the user's. */
public final class PluggableTiersTest extends Rig {
  private static volatile Set<String> failing = Set.of();

  /** A disk store whose methods can be made to fail. */
  public static final class Brittle implements TierFactory {
    @Override
    public Tier open(Context context) throws IOException {
      Tier disk = DiskTier.in(Path.of(context.options().get("path")), false).open(context);
      return new Tier() {
        private Tier unlessFailing(String method) throws IOException {
          if (failing.contains(method)) {
            throw new IOException("Read-only file system");
          }
          return disk;
        }

        @Override
        public byte[] get(byte[] key) throws IOException {
          return disk.get(key);
        }

        @Override
        public void put(byte[] key, byte[] value, long expiresAt) throws IOException {
          unlessFailing("put").put(key, value, expiresAt);
        }

        @Override
        public void remove(byte[] key) throws IOException {
          unlessFailing("remove").remove(key);
        }

        @Override
        public void clear() throws IOException {
          unlessFailing("clear").clear();
        }

        @Override
        public Iterator<byte[]> keys() throws IOException {
          return disk.keys();
        }

        @Override
        public long size() {
          return disk.size();
        }

        @Override
        public void close() throws IOException {
          disk.close();
        }
      };
    }
  }

  @Test
  void aHitFillsAllNearerTiers() {
    TerraceCache<String, String> cache = open("");
    cache.put("k", "v");
    stop(cache);
    String tiers =
        "defaults.tiers=a; directory=%s, b; directory=%s"
            .formatted(directory.resolve("a"), directory.resolve("b"));

    cache = open("", tiers, "defaults.promote=false");
    assertThat(source(cache, "k")).isEqualTo("disk");
    assertThat(source(cache, "k")).isEqualTo("disk");
    stop(cache);
    cache = open("", tiers);
    assertThat(source(cache, "k")).isEqualTo("disk");
    assertThat(cache.statistics().tiers())
        .extracting(tier -> tier.name() + " " + tier.entries())
        .containsExactly("heap 1", "a 1", "b 1", "disk 1");
    stop(cache);
    assertThat(source(open("", tiers), "k")).isEqualTo("a");
  }

  @Test
  void aNearerTierThatMissedAWriteIsNotBelieved() {
    String tiers = "defaults.tiers=near; directory=" + directory.resolve("near");
    TerraceCache<String, String> cache = open("", tiers);
    cache.put("k", "old");
    stop(cache);
    cache = open("");
    cache.put("k", "new");
    stop(cache);
    assertThat(open("", tiers).get("k")).isEqualTo("new");
  }

  @Test
  void aTierThatCouldNotRemoveServesNothingUntilItIsCleared() {
    String tiers = "defaults.tiers=own; class=%s; path=%s";
    TerraceCache<String, String> cache =
        nodes.cache("", NO_HEAP, tiers.formatted(Brittle.class.getName(), directory));
    cache.put("k", "old");
    try {
      failing = Set.of("put", "remove", "clear");
      cache.put("k", "new");
      assertThat(cache.get("k")).isNull();
      assertThat(tier(cache, "own").errors()).isPositive();
    } finally {
      failing = Set.of();
    }
    eventually()
        .until(
            () -> {
              cache.put("probe", "v");
              return cache.containsKey("probe");
            });
    assertThat(cache.get("k")).isNull();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "tiers=a | needs either a directory or a class",
        "tiers=heap; class=a.B | a name of its own",
        "tiers=a; class=a.B, a; class=a.C | two tiers have one name",
        "tiers=a; class=a.B; max-size=lots | max-size takes a size",
        "tiers=a; directory=x; max-sise=1MB | no setting max-sise",
        "tiers=a; directory=~/x | directory takes a path",
        "tiers=a; class=a.Missing | not a class on the class path",
        "tiers=a; class=java.lang.String | does not implement dev.terrace.spi.TierFactory",
        "tiers=disk; max-value-size=1KB | has to admit values of every size",
        "tiers=disk; ttl=1m | set disk.max-size and disk.ttl",
        "disk.max-size=1KB | at least 64KB"
      })
  void badSettingsAreNamed(String setting, String message) {
    assertThatThrownBy(() -> open("", "defaults." + setting))
        .isInstanceOf(CacheException.class)
        .hasMessageContaining(message);
  }

  @Test
  void contradictionsAreNamed() {
    assertThatThrownBy(() -> nodes.open("", "defaults.disk.enabled=true"))
        .hasMessageContaining("Set terrace.disk.directory");
    assertThatThrownBy(() -> open("", "defaults.tiers=a; directory=" + directory))
        .hasMessageContaining("the directory of another tier");
    assertThatThrownBy(() -> open("", "defaults.immutable=true", "defaults.consistency=strict"))
        .hasMessageContaining("serves copies unchecked");
  }
}
