package dev.terrace.it.disk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.terrace.TerraceCache;
import dev.terrace.internal.disk.DiskTier;
import dev.terrace.it.Logs;
import dev.terrace.spi.Tier;
import dev.terrace.spi.TierFactory;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Calls that are under way when their cache closes. */
public final class ClosingTest extends Rig {
  private static volatile Runnable whileClosing = () -> {};

  /** A disk store that lets the test act just after it has closed. */
  public static final class Lingering implements TierFactory {
    @Override
    public Tier open(Context context) throws IOException {
      Tier disk = DiskTier.in(Path.of(context.options().get("path")), true).open(context);
      return (Tier)
          Proxy.newProxyInstance(
              Tier.class.getClassLoader(),
              new Class<?>[] {Tier.class},
              (self, method, arguments) -> {
                try {
                  return method.invoke(disk, arguments);
                } catch (InvocationTargetException e) {
                  throw e.getCause();
                } finally {
                  if (method.getName().equals("close")) {
                    whileClosing.run();
                  }
                }
              });
    }
  }

  @Test
  void aReadTakesTheClosingForNoFailure() {
    String tiers = "defaults.tiers=own; class=%s; path=%s";
    TerraceCache<String, String> cache =
        nodes.cache("", NO_HEAP, tiers.formatted(Lingering.class.getName(), directory));
    cache.put("k", "v");
    Iterator<?> underWay = cache.iterator();
    AtomicBoolean found = new AtomicBoolean(true);
    whileClosing = () -> found.set(underWay.hasNext());
    try (Logs logs = new Logs()) {
      cache.close();
      assertThat(found).isFalse();
      assertThat(logs.complaints()).isEmpty();
    }
  }

  /** Otherwise its caller would not know that the old value is back after the restart. */
  @ParameterizedTest
  @CsvSource({"k, true", "k, false", "claimed, false"})
  void aChangeThatComesTooLateThrows(String key, boolean remove) {
    TerraceCache<String, String> cache = open("");
    cache.put("k", "old");
    assertThatThrownBy(
            () ->
                cache.invoke(
                    key,
                    (entry, arguments) -> {
                      cache.close();
                      if (remove) {
                        entry.remove();
                      } else {
                        entry.setValue("new");
                      }
                      return null;
                    }))
        .isInstanceOf(IllegalStateException.class);
  }
}
