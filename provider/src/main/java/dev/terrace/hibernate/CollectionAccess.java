package dev.terrace.hibernate;

import org.hibernate.cache.cfg.spi.CollectionDataCachingConfig;
import org.hibernate.cache.spi.access.CollectionDataAccess;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.persister.collection.CollectionPersister;

/** Caches a collection when it is loaded. Hibernate never writes a changed one. */
final class CollectionAccess extends DataAccess implements CollectionDataAccess {
  CollectionAccess(DataRegion region, CollectionDataCachingConfig config) {
    super(region, config, config.getOwnerVersionComparator());
  }

  @Override
  public Object generateCacheKey(
      Object id, CollectionPersister persister, SessionFactoryImplementor factory, String tenant) {
    return keys.createCollectionKey(id, persister, factory, tenant);
  }

  @Override
  public Object getCacheKeyId(Object key) {
    return keys.getCollectionId(key);
  }
}
