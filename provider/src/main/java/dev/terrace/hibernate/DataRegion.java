package dev.terrace.hibernate;

import java.util.HashMap;
import java.util.Map;
import org.hibernate.cache.cfg.spi.DomainDataRegionConfig;
import org.hibernate.cache.spi.CacheKeysFactory;
import org.hibernate.cache.spi.DomainDataRegion;
import org.hibernate.cache.spi.RegionFactory;
import org.hibernate.cache.spi.access.CollectionDataAccess;
import org.hibernate.cache.spi.access.EntityDataAccess;
import org.hibernate.cache.spi.access.NaturalIdDataAccess;
import org.hibernate.metamodel.model.domain.NavigableRole;

/** A region of entities, collections and natural ids. */
final class DataRegion extends NamedRegion implements DomainDataRegion {
  final Slots slots;
  final CacheKeysFactory keys;

  private final Map<NavigableRole, EntityDataAccess> entities = new HashMap<>();
  private final Map<NavigableRole, NaturalIdDataAccess> naturalIds = new HashMap<>();
  private final Map<NavigableRole, CollectionDataAccess> collections = new HashMap<>();

  DataRegion(
      DomainDataRegionConfig config, RegionFactory factory, Slots slots, CacheKeysFactory keys) {
    super(config.getRegionName(), factory);
    this.slots = slots;
    this.keys = keys;
    for (var each : config.getEntityCaching()) {
      entities.put(each.getNavigableRole(), new EntityAccess(this, each));
    }
    for (var each : config.getNaturalIdCaching()) {
      naturalIds.put(each.getNavigableRole(), new NaturalIdAccess(this, each));
    }
    for (var each : config.getCollectionCaching()) {
      collections.put(each.getNavigableRole(), new CollectionAccess(this, each));
    }
  }

  @Override
  public EntityDataAccess getEntityDataAccess(NavigableRole role) {
    return find(entities, role);
  }

  @Override
  public NaturalIdDataAccess getNaturalIdDataAccess(NavigableRole role) {
    return find(naturalIds, role);
  }

  @Override
  public CollectionDataAccess getCollectionDataAccess(NavigableRole role) {
    return find(collections, role);
  }

  private <T> T find(Map<NavigableRole, T> accesses, NavigableRole role) {
    T access = accesses.get(role);
    if (access == null) {
      throw new IllegalArgumentException(
          role.getFullPath() + " is not cached in region " + getName());
    }
    return access;
  }

  @Override
  public void clear() {
    slots.invalidateAll(null);
  }
}
