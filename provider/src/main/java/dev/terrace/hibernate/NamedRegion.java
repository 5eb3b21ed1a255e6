package dev.terrace.hibernate;

import org.hibernate.cache.spi.Region;
import org.hibernate.cache.spi.RegionFactory;

/** A region whose cache belongs to the manager, and closes with it. */
abstract class NamedRegion implements Region {
  private final String name;
  private final RegionFactory factory;

  NamedRegion(String name, RegionFactory factory) {
    this.name = name;
    this.factory = factory;
  }

  @Override
  public String getName() {
    return name;
  }

  @Override
  public RegionFactory getRegionFactory() {
    return factory;
  }

  @Override
  public void destroy() {}
}
