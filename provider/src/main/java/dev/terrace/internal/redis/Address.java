package dev.terrace.internal.redis;

/** Where one key of one cache lives. */
@SuppressWarnings("ArrayRecordComponent")
record Address(int partition, byte[] record, byte[] keyName) {
  byte[] entryKey() {
    return Layout.entry(record, keyName);
  }

  byte[] leaseKey() {
    return Layout.lease(record, keyName);
  }
}
