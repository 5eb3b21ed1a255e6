package example.offheap;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.internal.disk.DiskTier;
import dev.terrace.spi.Tier;
import dev.terrace.spi.TierFactory;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What Terrace expects of every tier. Add a nested class for yours. */
final class TierContractTest {
  private static final long MAX_SIZE = 2 << 20;
  private static final long NEVER = Long.MAX_VALUE;

  @Nested
  final class OffHeap extends Contract {
    @Override
    TierFactory factory(Path scratch) {
      return new OffHeapTier.Factory();
    }
  }

  @Nested
  final class Disk extends Contract {
    @Override
    TierFactory factory(Path scratch) {
      return DiskTier.in(scratch, true);
    }
  }

  private record Context(String cacheName, long maxSize, Map<String, String> options)
      implements TierFactory.Context {
    @Override
    public void evicted() {}
  }

  private static byte[] key(int number) {
    return Integer.toString(number).getBytes(UTF_8);
  }

  private static int number(byte[] key) {
    return Integer.parseInt(new String(key, UTF_8));
  }

  abstract static class Contract {
    private TierFactory factory;
    private Tier tier;

    abstract TierFactory factory(Path scratch);

    private Tier open(String cacheName) throws IOException {
      return factory.open(new Context(cacheName, MAX_SIZE, Map.of()));
    }

    @BeforeEach
    void openTier(@TempDir Path scratch) throws IOException {
      factory = factory(scratch);
      tier = open("cache");
    }

    @AfterEach
    void closeTier() throws IOException {
      tier.close();
    }

    @Test
    void itKeepsAnyBytesWhileThereIsRoom() throws IOException {
      byte[] longest = new byte[255];
      Arrays.fill(longest, (byte) 0xFF);
      tier.put(longest, new byte[] {1}, NEVER);
      tier.put(longest.clone(), new byte[] {2}, NEVER);
      tier.put(new byte[] {0}, new byte[0], NEVER);
      assertThat(tier.get(longest)).containsExactly(2);
      assertThat(tier.get(new byte[] {0})).isEmpty();
      assertThat(tier.size()).isEqualTo(2);
      tier.remove(longest);
      tier.remove(longest);
      assertThat(tier.get(longest)).isNull();
      tier.clear();
      assertThat(tier.get(new byte[] {0})).isNull();
      assertThat(tier.size()).isZero();
    }

    @Test
    void cachesAreApart() throws IOException {
      tier.put(key(1), key(1), NEVER);
      try (Tier other = open("other")) {
        assertThat(other.get(key(1))).isNull();
        other.clear();
      }
      assertThat(tier.get(key(1))).isNotNull();
    }

    @Test
    void aValueThatIsTooLargeRemovesTheOldOne() throws IOException {
      tier.put(key(1), key(1), NEVER);
      tier.put(key(1), new byte[2 * (int) MAX_SIZE], NEVER);
      assertThat(tier.get(key(1))).isNull();
    }

    @Test
    void itStaysWithinItsLimitAndNeverGoesBack() throws IOException {
      Random random = new Random(1);
      Map<Integer, byte[]> model = new HashMap<>();
      int hits = 0;
      for (int step = 1; step <= 30_000; step++) {
        int number = random.nextInt(random.nextBoolean() ? 50 : 5000);
        switch (random.nextInt(5)) {
          case 0 -> {
            tier.remove(key(number));
            model.remove(number);
          }
          case 1, 2 -> {
            byte[] value = new byte[random.nextInt(random.nextInt(50) == 0 ? 100_000 : 1000)];
            random.nextBytes(value);
            tier.put(key(number), value, NEVER);
            model.put(number, value);
            assertThat(tier.bytes()).isLessThanOrEqualTo(MAX_SIZE);
          }
          default -> {
            byte[] found = tier.get(key(number));
            if (found != null) {
              assertThat(found).isEqualTo(model.get(number));
              hits++;
            }
          }
        }
        if (step % 10_000 == 0) {
          tier.close();
          tier = open("cache");
        }
      }
      assertThat(hits).isGreaterThan(3000);
    }

    @Test
    void aListingHasEachLastingKeyOnce() throws IOException {
      for (int i = 0; i < 1500; i++) {
        tier.put(key(i), key(i), NEVER);
      }
      List<Integer> listed = new ArrayList<>();
      int added = 1500;
      for (Iterator<byte[]> keys = tier.keys(); keys.hasNext(); ) {
        int number = number(keys.next());
        if (number < 1500) {
          listed.add(number);
          tier.put(key(number), key(0), NEVER);
          tier.put(key(added++), key(0), NEVER);
        }
      }
      assertThat(listed.stream().sorted().toList())
          .isEqualTo(IntStream.range(0, 1500).boxed().toList());
    }

    @Test
    void onlyExpiredKeysAreListedAsSuch() throws IOException {
      long now = System.currentTimeMillis();
      tier.put(key(1), key(1), now - 5000);
      tier.put(key(2), key(2), now + 1);
      tier.put(key(3), key(3), NEVER);
      List<Integer> listed = new ArrayList<>();
      tier.expiredKeys(now).forEachRemaining(key -> listed.add(number(key)));
      assertThat(listed).isSubsetOf(1);
    }

    @Test
    void eachThreadReadsItsLastWrite() throws Exception {
      ExecutorService threads = Executors.newFixedThreadPool(4);
      try {
        List<Callable<Integer>> writers =
            IntStream.range(0, 4).<Callable<Integer>>mapToObj(n -> () -> writeAndRead(n)).toList();
        for (Future<Integer> hits : threads.invokeAll(writers)) {
          assertThat(hits.get()).isPositive();
        }
      } finally {
        threads.shutdownNow();
      }
    }

    private int writeAndRead(int thread) throws IOException {
      int hits = 0;
      for (int step = 0; step < 3000; step++) {
        byte[] key = key(thread * 1000 + step % 700);
        byte[] value = Arrays.copyOf(key(step), 800);
        tier.put(key, value, NEVER);
        byte[] found = tier.get(key);
        if (found != null) {
          assertThat(found).isEqualTo(value);
          hits++;
        }
      }
      return hits;
    }
  }
}
