package example.offheap;

import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.TerraceCache;
import dev.terrace.TerraceCacheManager;
import dev.terrace.TerraceCachingProvider;
import java.nio.file.Path;
import java.util.Properties;
import javax.cache.configuration.MutableConfiguration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

final class OffHeapCacheTest {
  @Test
  void smallValuesAreServedOffHeapAndRefilledFromDisk(@TempDir Path directory) {
    Properties settings = new Properties();
    settings.setProperty("terrace.disk.directory", directory.toString());
    settings.setProperty("terrace.defaults.heap.enabled", "false");
    settings.setProperty(
        "terrace.defaults.tiers",
        "offheap; class=example.offheap.OffHeapTier$Factory; max-size=4MB; max-value-size=1KB");

    try (TerraceCacheManager manager = open(settings)) {
      TerraceCache<String, byte[]> cache = manager.createCache("c", new MutableConfiguration<>());
      cache.put("small", new byte[10]);
      cache.put("large", new byte[10_000]);
      assertThat(cache.getEntry("small").source()).isEqualTo("offheap");
      assertThat(cache.getEntry("large").source()).isEqualTo("disk");
      assertThat(cache.statistics().tier("offheap").orElseThrow().entries()).isEqualTo(1);
    }
    try (TerraceCacheManager manager = open(settings)) {
      TerraceCache<String, byte[]> cache = manager.createCache("c", new MutableConfiguration<>());
      assertThat(cache.getEntry("small").source()).isEqualTo("disk");
      assertThat(cache.getEntry("small").source()).isEqualTo("offheap");
    }
  }

  private static TerraceCacheManager open(Properties settings) {
    return new TerraceCachingProvider().getCacheManager(null, null, settings);
  }
}
