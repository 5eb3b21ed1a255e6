package dev.terrace.hibernate;

import org.hibernate.cache.cfg.spi.EntityDataCachingConfig;
import org.hibernate.cache.spi.access.AccessType;
import org.hibernate.cache.spi.access.EntityDataAccess;
import org.hibernate.cache.spi.access.SoftLock;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.persister.entity.EntityPersister;
import org.jspecify.annotations.Nullable;

/** Caches an entity's state once it is committed. */
final class EntityAccess extends DataAccess implements EntityDataAccess {
  private final String entity;

  EntityAccess(DataRegion region, EntityDataCachingConfig config) {
    super(
        region,
        config,
        config.getVersionComparatorAccess() == null
            ? null
            : config.getVersionComparatorAccess().get());
    this.entity = config.getNavigableRole().getFullPath();
  }

  @Override
  public Object generateCacheKey(
      Object id, EntityPersister root, SessionFactoryImplementor factory, String tenant) {
    return keys.createEntityKey(id, root, factory, tenant);
  }

  @Override
  public Object getCacheKeyId(Object key) {
    return keys.getEntityId(key);
  }

  @Override
  public boolean insert(
      SharedSessionContractImplementor session, Object key, Object value, Object version) {
    return false;
  }

  @Override
  public boolean afterInsert(
      SharedSessionContractImplementor session,
      Object key,
      Object value,
      @Nullable Object version) {
    return slots.offer(key, value, version, began(session), old -> true);
  }

  @Override
  public boolean update(
      SharedSessionContractImplementor session,
      Object key,
      Object value,
      Object version,
      Object previousVersion) {
    if (getAccessType() == AccessType.READ_ONLY) {
      throw new UnsupportedOperationException(
          entity + " is cached as READ_ONLY and cannot be updated");
    }
    return false;
  }

  @Override
  public boolean afterUpdate(
      SharedSessionContractImplementor session,
      Object key,
      Object value,
      @Nullable Object version,
      Object previousVersion,
      @Nullable SoftLock lock) {
    return slots.commit(key, value, version, began(session), lock);
  }
}
