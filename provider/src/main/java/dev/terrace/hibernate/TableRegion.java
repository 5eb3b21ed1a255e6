package dev.terrace.hibernate;

import org.hibernate.cache.spi.RegionFactory;
import org.hibernate.cache.spi.TimestampsRegion;
import org.hibernate.engine.spi.SharedSessionContractImplementor;

/** Hibernate's timestamps region: tells it from when on a query's result shows all of a table. */
final class TableRegion extends NamedRegion implements TimestampsRegion {
  private final Changes changes;
  private final Timeline timeline;

  TableRegion(String name, RegionFactory factory, Changes changes, Timeline timeline) {
    super(name, factory);
    this.changes = changes;
    this.timeline = timeline;
    changes.watchTables();
  }

  /** Never null, which Hibernate would read as "unchanged". */
  @Override
  public Object getFromCache(Object table, SharedSessionContractImplementor session) {
    Stamp stamp = changes.ofTable(table);
    if (stamp == null) {
      return Long.MAX_VALUE;
    }
    long node = Transaction.of(session).resultNode;
    return Math.max(stamp.settledOn(node, timeline), timeline.latestOn(node, changes.recovered()));
  }

  /** Hibernate puts a time in the future at each flush, and the present one at the end. */
  @Override
  public void putIntoCache(Object table, Object time, SharedSessionContractImplementor session) {
    var locks = Transaction.of(session).tableLocks;
    if ((Long) time > timeline.now().micros()) {
      locks.computeIfAbsent(table, changes::lockTable);
    } else {
      changes.tableChanged(table, locks.remove(table));
    }
  }

  @Override
  public void clear() {
    changes.everyTableChanged();
  }
}
