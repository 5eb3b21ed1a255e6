package dev.terrace.hibernate;

import dev.terrace.internal.store.UnavailableException;
import java.io.Serializable;
import javax.cache.Cache;
import org.hibernate.cache.spi.QueryResultsRegion;
import org.hibernate.cache.spi.RegionFactory;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Query results. Each carries its time, which Hibernate checks against the {@link TableRegion}. */
final class QueryRegion extends NamedRegion implements QueryResultsRegion {
  private static final Logger log = LoggerFactory.getLogger(QueryRegion.class);

  /** Hibernate's item, with the node on whose clock it was timed. */
  record Result(long node, Object item) implements Serializable {}

  private final Cache<Object, Object> cache;

  QueryRegion(String name, RegionFactory factory, Cache<Object, Object> cache) {
    super(name, factory);
    this.cache = cache;
  }

  @Override
  public @Nullable Object getFromCache(Object key, SharedSessionContractImplementor session) {
    try {
      if (cache.get(key) instanceof Result result) {
        Transaction.of(session).resultNode = result.node();
        return result.item();
      }
    } catch (UnavailableException e) {
      log.trace("A query of region {} goes to the database", getName(), e);
    }
    return null;
  }

  @Override
  public void putIntoCache(Object key, Object item, SharedSessionContractImplementor session) {
    try {
      cache.put(key, new Result(Transaction.of(session).began.node(), item));
    } catch (UnavailableException e) {
      log.trace("A result is not stored in region {}", getName(), e);
    }
  }

  @Override
  public void clear() {
    try {
      cache.clear();
    } catch (UnavailableException e) {
      log.trace("Region {} is cleared when Redis is back", getName(), e);
    }
  }
}
