package dev.terrace.hibernate;

import org.hibernate.boot.registry.StandardServiceRegistryBuilder;
import org.hibernate.cfg.CacheSettings;
import org.hibernate.service.spi.ServiceContributor;

/**
 * Lets {@code terrace} name the region factory. Registering it as a strategy would do that too, but
 * Hibernate turns on a factory that is the only one registered. This jar would then switch the
 * second-level cache on in applications without one, and off in those that rely on that rule.
 */
public final class TerraceServiceContributor implements ServiceContributor {
  /** Hibernate finds and creates it; applications have no use for it. */
  public TerraceServiceContributor() {}

  @Override
  public void contribute(StandardServiceRegistryBuilder builder) {
    if (builder.getSettings().get(CacheSettings.CACHE_REGION_FACTORY) instanceof String name
        && name.strip().equalsIgnoreCase("terrace")) {
      builder.applySetting(
          CacheSettings.CACHE_REGION_FACTORY, TerraceRegionFactory.class.getName());
    }
  }
}
