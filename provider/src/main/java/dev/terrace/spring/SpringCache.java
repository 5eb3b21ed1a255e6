package dev.terrace.spring;

import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.function.Function;
import java.util.function.Supplier;
import javax.cache.Cache;
import javax.cache.processor.EntryProcessor;
import javax.cache.processor.EntryProcessorException;
import javax.cache.processor.MutableEntry;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.CacheOperationInvoker.ThrowableWrapper;
import org.springframework.cache.support.AbstractValueAdaptingCache;

/**
 * Spring's view of a cache. It stores what Spring's own JCache adapter does, so the two can mix.
 */
final class SpringCache extends AbstractValueAdaptingCache {
  private final Cache<Object, Object> cache;
  private final CacheThreads threads;
  private final Map<Object, CompletableFuture<Boolean>> retrievals = new ConcurrentHashMap<>();

  SpringCache(Cache<Object, Object> cache, CacheThreads threads) {
    super(/* allowNullValues= */ true);
    this.cache = cache;
    this.threads = threads;
  }

  @Override
  public String getName() {
    return cache.getName();
  }

  @Override
  public Cache<Object, Object> getNativeCache() {
    return cache;
  }

  @Override
  protected @Nullable Object lookup(Object key) {
    return cache.get(key);
  }

  @Override
  @SuppressWarnings("unchecked")
  public <T> @Nullable T get(Object key, Callable<T> loader) {
    try {
      return (T) fromStoreValue(cache.invoke(key, new ComputeIfAbsent(loader)));
    } catch (EntryProcessorException e) {
      if (e.getCause() instanceof ValueRetrievalException failure) {
        throw failure;
      }
      throw e;
    }
  }

  @Override
  public CompletableFuture<?> retrieve(Object key) {
    return threads.<@Nullable ValueWrapper>supply(() -> get(key));
  }

  /**
   * Runs the loader once across all nodes. Later callers on this node hold no thread while the
   * first one runs. They then read for themselves, so each gets a copy of its own, and none gets a
   * value that was evicted before it asked.
   */
  @Override
  public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> loader) {
    CompletableFuture<Boolean> turn = new CompletableFuture<>();
    CompletableFuture<Boolean> ahead = retrievals.putIfAbsent(key, turn);
    if (ahead != null) {
      return ahead.thenCompose(
          stored -> stored ? threads.supply(() -> await(key, loader)) : retrieve(key, loader));
    }
    // The caller gets a dependent future, so that cancelling it cannot end the turn early.
    return threads
        .supply(() -> await(key, loader))
        .whenComplete(
            (value, failure) -> {
              retrievals.remove(key, turn);
              turn.complete(failure == null);
            })
        .thenApply(Function.identity());
  }

  // Spring declares a future of T, which it expects to complete with null for a null result.
  @SuppressWarnings("NullAway")
  private <T> T await(Object key, Supplier<CompletableFuture<T>> loader) {
    try {
      return get(key, () -> loader.get().get());
    } catch (ValueRetrievalException e) {
      Throwable cause = e.getCause();
      boolean wrapped = cause instanceof ExecutionException || cause instanceof ThrowableWrapper;
      throw new CompletionException(wrapped ? cause.getCause() : cause);
    }
  }

  @Override
  public void put(Object key, @Nullable Object value) {
    cache.put(key, toStoreValue(value));
  }

  @Override
  public @Nullable ValueWrapper putIfAbsent(Object key, @Nullable Object value) {
    Object stored = toStoreValue(value);
    EntryProcessor<Object, Object, @Nullable Object> putIfAbsent =
        (entry, unused) -> {
          if (entry.exists()) {
            return entry.getValue();
          }
          entry.setValue(stored);
          return null;
        };
    return toValueWrapper(cache.invoke(key, putIfAbsent));
  }

  @Override
  public void evict(Object key) {
    cache.remove(key);
  }

  @Override
  public boolean evictIfPresent(Object key) {
    return cache.remove(key);
  }

  @Override
  public void clear() {
    cache.removeAll();
  }

  @Override
  public boolean invalidate() {
    boolean hadEntries = cache.iterator().hasNext();
    cache.removeAll();
    return hadEntries;
  }

  private final class ComputeIfAbsent implements EntryProcessor<Object, Object, Object> {
    private final Callable<?> loader;

    ComputeIfAbsent(Callable<?> loader) {
      this.loader = loader;
    }

    @Override
    public Object process(MutableEntry<Object, Object> entry, Object... unused) {
      if (entry.exists()) {
        return entry.getValue();
      }
      Object value = toStoreValue(load(entry.getKey()));
      entry.setValue(value);
      return value;
    }

    private @Nullable Object load(Object key) {
      try {
        return loader.call();
      } catch (Exception e) {
        if (e instanceof InterruptedException) {
          Thread.currentThread().interrupt();
        }
        throw new ValueRetrievalException(key, loader, e);
      }
    }
  }
}
