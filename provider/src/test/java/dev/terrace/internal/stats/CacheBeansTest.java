package dev.terrace.internal.stats;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.management.ManagementFactory;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import javax.cache.configuration.MutableConfiguration;
import javax.management.JMException;
import javax.management.MBeanServer;
import javax.management.ObjectName;
import javax.management.openmbean.CompositeData;
import javax.management.openmbean.TabularData;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CacheBeansTest {
  private static final String STATISTICS = "javax.cache:type=CacheStatistics";

  private final MBeanServer server = ManagementFactory.getPlatformMBeanServer();
  private final List<CacheBeans> opened = new ArrayList<>();

  @AfterEach
  void nothingOutlivesClose() throws JMException {
    opened.forEach(CacheBeans::close);
    assertThat(registered()).isEmpty();
  }

  @Test
  void beansFollowTheFlags() throws JMException {
    CacheBeans beans = withHits("users", 2);
    assertThat(registered()).containsOnly(name(STATISTICS), name("dev.terrace:type=Cache"));
    beans.management(true);
    beans.statistics(false);
    ObjectName configuration = name("javax.cache:type=CacheConfiguration");
    assertThat(registered()).containsOnly(configuration, name("dev.terrace:type=Cache"));
    assertThat(server.getAttribute(configuration, "KeyType")).isEqualTo("java.lang.Object");
    beans.management(false);
    assertThat(registered()).isEmpty();
    beans.close();
    beans.statistics(true);
    assertThat(registered()).isEmpty();
  }

  @Test
  void ourBeanShowsEachTierInOpenTypes() throws JMException {
    withHits("users", 2);
    ObjectName ours = name("dev.terrace:type=Cache");
    TabularData tiers = (TabularData) server.getAttribute(ours, "Tiers");
    CompositeData heap = (CompositeData) tiers.get(new Object[] {"heap"}).get("value");
    assertThat(heap.get("hits")).isEqualTo(1L);
    assertThat(server.getAttribute(ours, "State")).isEqualTo("LOCAL");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "a,type=x", "a:b", "*", "why?", "\"q", "a\nb", "a\\", "{é} ü"})
  void anyCacheNameIsSafe(String cacheName) throws JMException {
    withHits(cacheName, 1);
    assertThat(registered()).hasSize(2).allMatch(name -> name.getKeyPropertyList().size() == 3);
  }

  @Test
  void namesThatEscapeAlikeKeepSeparateBeans() throws JMException {
    withHits("a:b", 1);
    withHits("a,b", 2);
    String shared = STATISTICS + ",CacheManager=beans-test,Cache=a.b";
    assertThat(hits(new ObjectName(shared))).isEqualTo(1);
    assertThat(hits(new ObjectName(shared + ",instance=2"))).isEqualTo(2);
  }

  @Test
  void aSurvivorInheritsTheStandardName() throws JMException {
    CacheBeans first = withHits("users", 1);
    CacheBeans second = withHits("users", 2);
    withHits("users", 3);
    second.close();
    assertThat(hits(name(STATISTICS))).isEqualTo(1);
    first.close();
    assertThat(hits(name(STATISTICS))).isEqualTo(3);
    first.close();
    assertThat(registered()).containsOnly(name(STATISTICS), name("dev.terrace:type=Cache"));
  }

  private CacheBeans withHits(String cacheName, long hits) {
    CacheCounters counters = new CacheCounters(cacheName);
    CacheBeans beans =
        new CacheBeans(URI.create("beans-test"), cacheName, MutableConfiguration::new, counters);
    opened.add(beans);
    beans.statistics(true);
    counters.hits(hits);
    counters.tier("heap").hit();
    return beans;
  }

  private long hits(ObjectName name) throws JMException {
    return (Long) server.getAttribute(name, "CacheHits");
  }

  private Set<ObjectName> registered() throws JMException {
    return server.queryNames(new ObjectName("*:CacheManager=beans-test,*"), null);
  }

  private static ObjectName name(String start) throws JMException {
    return new ObjectName(start + ",CacheManager=beans-test,Cache=users");
  }
}
