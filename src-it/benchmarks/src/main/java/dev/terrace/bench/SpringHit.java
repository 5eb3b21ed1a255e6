package dev.terrace.bench;

import dev.terrace.fixture.RedisServer;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.jcache.JCacheCacheManager;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;

/** A hit on a {@code @Cacheable(sync = true)} method, through Spring's proxy. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init")
public class SpringHit {
  @Param("TERRACE")
  public Side side;

  private RedisServer redis;
  private JCacheSubject<String> subject;
  private AnnotationConfigApplicationContext context;
  private Catalogue catalogue;
  private long missesBefore;

  /** The cached service. */
  @EnableCaching
  public static class Catalogue {
    private int loads;

    @Cacheable(cacheNames = JCacheSubject.NAME, sync = true)
    public String find(String key) {
      return Data.shortText(loads++);
    }

    public int loads() {
      return loads;
    }
  }

  @Setup
  public void open() {
    redis = RedisServer.start();
    subject = Subjects.nearJCache(side, redis.uri(), String.class, false);
    context = new AnnotationConfigApplicationContext();
    context.registerBean(
        JCacheCacheManager.class, () -> new JCacheCacheManager(subject.cache.getCacheManager()));
    context.register(Catalogue.class);
    context.refresh();
    catalogue = context.getBean(Catalogue.class);
    subject.fill(Data.KEYS, Data::shortText);
    for (String key : Data.keys(Data.KEYS)) {
      catalogue.find(key);
    }
    missesBefore = subject.heapMisses();
  }

  @Benchmark
  public String find(KeyCursor keys) {
    return catalogue.find(keys.next());
  }

  @TearDown
  public void verifyAndClose() {
    try (RedisServer unusedServer = redis;
        Subject<String> cache = subject;
        AnnotationConfigApplicationContext unusedContext = context) {
      Check.that(catalogue.loads() == 0, "The method ran " + catalogue.loads() + " times");
      Check.that(cache.heapMisses() == missesBefore, "Reads went past the heap");
    }
  }
}
