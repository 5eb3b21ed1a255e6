package dev.terrace.hibernate;

import static java.util.Objects.requireNonNullElse;

import dev.terrace.TerraceCache;
import dev.terrace.TerraceConfiguration;
import dev.terrace.internal.config.Settings;
import dev.terrace.internal.jcache.Manager;
import java.io.Serializable;
import java.time.InstantSource;
import java.util.Map;
import org.hibernate.boot.registry.classloading.spi.ClassLoaderService;
import org.hibernate.boot.spi.SessionFactoryOptions;
import org.hibernate.cache.cfg.spi.DomainDataRegionBuildingContext;
import org.hibernate.cache.cfg.spi.DomainDataRegionConfig;
import org.hibernate.cache.internal.DefaultCacheKeysFactory;
import org.hibernate.cache.spi.CacheTransactionSynchronization;
import org.hibernate.cache.spi.DomainDataRegion;
import org.hibernate.cache.spi.QueryResultsRegion;
import org.hibernate.cache.spi.RegionFactory;
import org.hibernate.cache.spi.TimestampsRegion;
import org.hibernate.cache.spi.support.RegionNameQualifier;

/** A started region factory: its manager, its clock and the regions that it builds on them. */
final class Regions {
  private static final String CHANGES = "terrace-changes";

  private final RegionFactory factory;
  private final SessionFactoryOptions hibernate;
  private final Timeline timeline;
  private final Manager manager;
  private final boolean ownsManager;
  private final Changes changes;

  Regions(RegionFactory factory, SessionFactoryOptions hibernate, Map<String, Object> settings) {
    this.factory = factory;
    this.hibernate = hibernate;
    Options options = new Options(settings);
    timeline = new Timeline(InstantSource.system(), options.maxSkew());
    Manager shared = options.sharedManager();
    ownsManager = shared == null;
    manager = shared == null ? options.openManager(applicationLoader(hibernate)) : shared;
    try {
      // Typed, because the get and put of an untyped one expect the values of Hibernate's factory.
      TerraceConfiguration<Object, Serializable> stamps = new TerraceConfiguration<>();
      stamps.setContentType(Settings.TIMESTAMPS_TYPE).setTypes(Object.class, Serializable.class);
      changes = new Changes(open(CHANGES, stamps), timeline);
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  private static ClassLoader applicationLoader(SessionFactoryOptions hibernate) {
    return hibernate
        .getServiceRegistry()
        .requireService(ClassLoaderService.class)
        .workWithClassLoader(loader -> loader);
  }

  String qualify(String region) {
    return RegionNameQualifier.INSTANCE.qualify(region, hibernate);
  }

  long nextTimestamp() {
    return timeline.now().micros();
  }

  CacheTransactionSynchronization newTransaction() {
    return new Transaction(timeline);
  }

  DomainDataRegion data(DomainDataRegionConfig config, DomainDataRegionBuildingContext context) {
    return new DataRegion(
        config,
        factory,
        new Slots(open(config.getRegionName(), new TerraceConfiguration<>()), changes, timeline),
        requireNonNullElse(
            context.getEnforcedCacheKeysFactory(), DefaultCacheKeysFactory.INSTANCE));
  }

  QueryResultsRegion queries(String name) {
    return new QueryRegion(name, factory, open(name, new TerraceConfiguration<>()));
  }

  TimestampsRegion tables(String name) {
    return new TableRegion(name, factory, changes, timeline);
  }

  /** The regions handle outages themselves, so they have to hear of each write that fails. */
  @SuppressWarnings("unchecked")
  private TerraceCache<Object, Object> open(String region, TerraceConfiguration<?, ?> config) {
    config.set("on-failure", "fail").set("write-mode", "sync").set("codec", "java");
    return (TerraceCache<Object, Object>) manager.getOrCreate(qualify(region), () -> config);
  }

  void close() {
    if (ownsManager) {
      manager.close();
    }
  }
}
