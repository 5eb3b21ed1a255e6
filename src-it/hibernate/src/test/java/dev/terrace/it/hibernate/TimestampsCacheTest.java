package dev.terrace.it.hibernate;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Map;
import javax.cache.Cache;
import javax.cache.configuration.MutableConfiguration;
import org.hibernate.cache.spi.RegionFactory;
import org.hibernate.cache.spi.support.SimpleTimestamper;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The {@code hibernate-timestamps} type, called as the stock factory calls it. */
class TimestampsCacheTest {
  @RegisterExtension final Deployment deployment = new Deployment();

  @Test
  void aCommitReplacesItsAnnouncementButNotALaterCommit() {
    Cache<Object, Object> here = open(new MutableConfiguration<>());
    Cache<Object, Object> there = open(new MutableConfiguration<>());
    long earlier = SimpleTimestamper.next();
    long later = SimpleTimestamper.next();

    here.put("Product", earlier + SimpleTimestamper.timeOut());
    assertThat(there.get("Product")).isEqualTo(earlier + SimpleTimestamper.timeOut());
    there.put("Product", later);
    assertThat(here.get("Product")).isEqualTo(later);
    here.put("Product", earlier);
    assertThat(there.get("Product")).isEqualTo(later);
  }

  @Test
  void aMissIsAnsweredInHibernatesUnitAlsoByATypedCache() {
    Cache<String, Long> cache =
        open(new MutableConfiguration<String, Long>().setTypes(String.class, Long.class));

    long before = SimpleTimestamper.next();
    Long answer = cache.get("Product");

    assertThat(answer).isBetween(before, SimpleTimestamper.next() + SimpleTimestamper.ONE_MS);
    assertThat(cache.get("Product")).isEqualTo(answer);
  }

  private <K, V> Cache<K, V> open(MutableConfiguration<K, V> configuration) {
    return deployment
        .manager(deployment.redis().uri(), Map.of())
        .createCache(
            deployment.name + "." + RegionFactory.DEFAULT_UPDATE_TIMESTAMPS_REGION_UNQUALIFIED_NAME,
            configuration);
  }
}
