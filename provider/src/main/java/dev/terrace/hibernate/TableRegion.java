package dev.terrace.hibernate;

import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.WeakHashMap;
import org.hibernate.cache.spi.RegionFactory;
import org.hibernate.cache.spi.TimestampsRegion;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.resource.transaction.spi.TransactionCoordinator;

/** Hibernate's timestamps region: tells it from when on a query's result shows all of a table. */
final class TableRegion extends NamedRegion implements TimestampsRegion {
  private final Changes changes;
  private final Timeline timeline;

  /** Not by session: of those that share a transaction, one may write and another end it. */
  private final Map<TransactionCoordinator, Map<Object, Tick>> locksByTransaction =
      Collections.synchronizedMap(new WeakHashMap<>());

  TableRegion(String name, RegionFactory factory, Changes changes, Timeline timeline) {
    super(name, factory);
    this.changes = changes;
    this.timeline = timeline;
    changes.watchTables();
  }

  /** Never null, which Hibernate would read as "unchanged". */
  @Override
  public Object getFromCache(Object table, SharedSessionContractImplementor session) {
    // A lock can run out or be lost, and others' results then lack this transaction's changes.
    var locks = locksByTransaction.get(session.getTransactionCoordinator());
    Stamp stamp = locks != null && locks.containsKey(table) ? null : changes.ofTable(table);
    if (stamp == null) {
      return Long.MAX_VALUE;
    }
    long node = Transaction.of(session).resultNode;
    return Math.max(stamp.settledOn(node, timeline), timeline.latestOn(node, changes.recovered()));
  }

  /** Hibernate puts a time in the future at each flush, and the present one at the end. */
  @Override
  public void putIntoCache(Object table, Object time, SharedSessionContractImplementor session) {
    TransactionCoordinator transaction = session.getTransactionCoordinator();
    var locks = locksByTransaction.computeIfAbsent(transaction, unused -> new HashMap<>());
    if ((Long) time > timeline.now().micros()) {
      locks.computeIfAbsent(table, changes::lockTable);
    } else {
      changes.tableChanged(table, locks.remove(table));
      if (locks.isEmpty()) {
        locksByTransaction.remove(transaction);
      }
    }
  }

  @Override
  public void clear() {
    changes.everyTableChanged();
  }
}
