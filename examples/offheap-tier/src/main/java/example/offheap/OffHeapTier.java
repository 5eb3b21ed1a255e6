package example.offheap;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.terrace.spi.Tier;
import dev.terrace.spi.TierFactory;
import java.util.HashSet;
import java.util.Iterator;
import java.util.Set;
import org.ehcache.Cache;
import org.ehcache.CacheManager;
import org.ehcache.config.builders.CacheConfigurationBuilder;
import org.ehcache.config.builders.CacheManagerBuilder;
import org.ehcache.config.builders.ResourcePoolsBuilder;
import org.ehcache.config.units.MemoryUnit;
import org.ehcache.core.internal.statistics.DefaultStatisticsService;
import org.ehcache.core.spi.service.StatisticsService;
import org.ehcache.core.statistics.TierStatistics;
import org.jspecify.annotations.Nullable;

/** Keeps a cache's bytes outside the Java heap. Ehcache evicts when it is full. */
public final class OffHeapTier implements Tier {
  private static final String NAME = "tier";

  private final CacheManager manager;
  private final Cache<String, byte[]> store;
  private final TierStatistics statistics;
  private final long largestValue;

  /** The class that the {@code tiers} setting names. */
  public static final class Factory implements TierFactory {
    @Override
    public Tier open(Context context) {
      return new OffHeapTier(context.maxSize());
    }
  }

  private OffHeapTier(long maxSize) {
    StatisticsService service = new DefaultStatisticsService();
    manager =
        CacheManagerBuilder.newCacheManagerBuilder()
            .using(service)
            .withCache(
                NAME,
                CacheConfigurationBuilder.newCacheConfigurationBuilder(
                    String.class,
                    byte[].class,
                    ResourcePoolsBuilder.newResourcePoolsBuilder().offheap(maxSize, MemoryUnit.B)))
            .build(true);
    store = manager.getCache(NAME, String.class, byte[].class);
    statistics = service.getCacheStatistics(NAME).getTierStatistics().values().iterator().next();
    largestValue = maxSize / 8;
  }

  /** Arrays do not compare by content, so each byte becomes a character. */
  private static String text(byte[] key) {
    return new String(key, ISO_8859_1);
  }

  @Override
  public byte @Nullable [] get(byte[] key) {
    return store.get(text(key));
  }

  @Override
  public void put(byte[] key, byte[] value, long expiresAt) {
    if (value.length > largestValue) {
      remove(key);
    } else {
      store.put(text(key), value);
    }
  }

  @Override
  public void remove(byte[] key) {
    store.remove(text(key));
  }

  @Override
  public void clear() {
    store.clear();
  }

  /** A snapshot, since Ehcache's iterator may repeat a key that is written meanwhile. */
  @Override
  public Iterator<byte[]> keys() {
    Set<String> keys = new HashSet<>();
    store.forEach(entry -> keys.add(entry.getKey()));
    return keys.stream().map(key -> key.getBytes(ISO_8859_1)).iterator();
  }

  @Override
  public long size() {
    return statistics.getMappings();
  }

  @Override
  public long bytes() {
    return statistics.getOccupiedByteSize();
  }

  @Override
  public void close() {
    manager.close();
  }
}
