package dev.terrace.hibernate;

import org.hibernate.cache.spi.CacheTransactionSynchronization;
import org.hibernate.engine.spi.SharedSessionContractImplementor;

/** What the regions know about one session's current transaction. */
final class Transaction implements CacheTransactionSynchronization {
  /** No later than its first read, so no later than its snapshot at any isolation level. */
  Tick began;

  /** The node on whose clock the query result that Hibernate is about to check was timed. */
  long resultNode;

  private final Timeline timeline;

  Transaction(Timeline timeline) {
    this.timeline = timeline;
    this.began = timeline.now();
  }

  static Transaction of(SharedSessionContractImplementor session) {
    return (Transaction) session.getCacheTransactionSynchronization();
  }

  @Override
  public long getCachingTimestamp() {
    return began.micros();
  }

  @Override
  public void transactionJoined() {
    began = timeline.now();
  }

  @Override
  public void transactionCompleting() {}

  @Override
  public void transactionCompleted(boolean successful) {}
}
