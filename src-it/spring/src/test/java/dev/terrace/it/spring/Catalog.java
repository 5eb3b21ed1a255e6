package dev.terrace.it.spring;

import java.io.IOException;
import java.io.Serializable;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicInteger;
import javax.cache.annotation.CacheRemove;
import javax.cache.annotation.CacheResult;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;

/** Cached methods that count how often they run. */
class Catalog {
  enum Format {
    PAPER,
    AUDIO
  }

  record Book(String title) implements Serializable {}

  private final AtomicInteger runs = new AtomicInteger();

  public int takeRuns() {
    return runs.getAndSet(0);
  }

  @Cacheable("books")
  public Book find(String title) {
    runs.incrementAndGet();
    return title.startsWith("missing") ? null : new Book(title);
  }

  @Cacheable("books")
  public Book search(Format format, Set<Format> others, Map<String, Format> wishes) {
    runs.incrementAndGet();
    return new Book(format + " " + others.size() + " " + wishes.size());
  }

  @Cacheable(cacheNames = "books", key = "#title", sync = true)
  public Book findOnce(String title, Callable<Book> body) throws Exception {
    runs.incrementAndGet();
    return body.call();
  }

  @CachePut(cacheNames = "books", key = "#title")
  public Book save(String title, Book book) {
    return book;
  }

  @CacheEvict("books")
  public void delete(String title) {}

  @CacheEvict(cacheNames = "books", allEntries = true)
  public void deleteAll() {}

  @CacheEvict(cacheNames = "books", allEntries = true, beforeInvocation = true)
  public void deleteAllThenFail() throws IOException {
    throw new IOException("no disk");
  }

  @CacheResult(cacheName = "standard")
  public Book standardFind(String title, Format format) {
    runs.incrementAndGet();
    return new Book(title + " " + format);
  }

  @CacheRemove(cacheName = "standard")
  public void standardDelete(String title, Format format) {}
}
