package dev.terrace.hibernate;

import java.util.Comparator;
import org.hibernate.CacheMode;
import org.hibernate.cache.CacheException;
import org.hibernate.cache.cfg.spi.DomainDataCachingConfig;
import org.hibernate.cache.spi.CacheKeysFactory;
import org.hibernate.cache.spi.DomainDataRegion;
import org.hibernate.cache.spi.access.AccessType;
import org.hibernate.cache.spi.access.CachedDomainDataAccess;
import org.hibernate.cache.spi.access.SoftLock;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.jspecify.annotations.Nullable;

/**
 * What entities, collections and natural ids share. All concurrency strategies lock: a change costs
 * two writes either way.
 */
abstract class DataAccess implements CachedDomainDataAccess {
  final Slots slots;
  final CacheKeysFactory keys;

  private final DataRegion region;
  private final AccessType type;
  private final @Nullable Comparator<Object> versions;

  @SuppressWarnings("unchecked") // Hibernate 6 hands out raw comparators.
  DataAccess(DataRegion region, DomainDataCachingConfig config, @Nullable Comparator<?> versions) {
    this.region = region;
    this.slots = region.slots;
    this.keys = region.keys;
    this.type = config.getAccessType();
    this.versions = (Comparator<Object>) versions;
    if (type == AccessType.TRANSACTIONAL) {
      throw new CacheException(
          config.getNavigableRole().getFullPath()
              + " is cached as TRANSACTIONAL, but Terrace does not join transactions."
              + " Use READ_WRITE.");
    }
  }

  @Override
  public DomainDataRegion getRegion() {
    return region;
  }

  @Override
  public AccessType getAccessType() {
    return type;
  }

  @Override
  public @Nullable Object get(SharedSessionContractImplementor session, Object key) {
    Slot slot = slots.read(key);
    if (slot == null) {
      return null;
    }
    boolean newerThanTransaction = slot.stamp().at().micros() > began(session).micros();
    return type == AccessType.READ_WRITE && newerThanTransaction ? null : slot.value();
  }

  @Override
  public boolean contains(Object key) {
    return slots.read(key) != null;
  }

  @Override
  public boolean putFromLoad(
      SharedSessionContractImplementor session,
      Object key,
      Object value,
      @Nullable Object version) {
    boolean refresh = session.getCacheMode() == CacheMode.REFRESH;
    return slots.offer(
        key, value, version, began(session), old -> refresh || isOlder(old, version));
  }

  @Override
  public boolean putFromLoad(
      SharedSessionContractImplementor session,
      Object key,
      Object value,
      @Nullable Object version,
      boolean minimalPutOverride) {
    return putFromLoad(session, key, value, version);
  }

  private boolean isOlder(Slot slot, @Nullable Object version) {
    return versions != null
        && version != null
        && slot.version() != null
        && versions.compare(slot.version(), version) < 0;
  }

  @Override
  public SoftLock lockItem(
      SharedSessionContractImplementor session, Object key, @Nullable Object version) {
    return slots.lock(key);
  }

  @Override
  public void unlockItem(
      SharedSessionContractImplementor session, Object key, @Nullable SoftLock lock) {
    slots.invalidate(key, lock);
  }

  @Override
  public void remove(SharedSessionContractImplementor session, Object key) {
    slots.invalidateUnlessLocked(key);
  }

  @Override
  public void evict(Object key) {
    slots.invalidate(key, null);
  }

  @Override
  public SoftLock lockRegion() {
    return slots.lockAll();
  }

  @Override
  public void removeAll(SharedSessionContractImplementor session) {
    // Hibernate calls this only after lockRegion, which has voided every value.
  }

  @Override
  public void unlockRegion(@Nullable SoftLock lock) {
    slots.invalidateAll(lock);
  }

  @Override
  public void evictAll() {
    slots.invalidateAll(null);
  }

  static Tick began(SharedSessionContractImplementor session) {
    return Transaction.of(session).began;
  }
}
