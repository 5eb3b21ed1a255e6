package dev.terrace.it.history;

/** Puts, removes and clears that do not look at the old value. */
final class PlainWrites implements Workload {
  @Override
  public String name() {
    return "plain";
  }

  @Override
  public void write(Client client) {
    if (client.oneIn(100)) {
      client.clear();
    } else if (client.oneIn(6)) {
      client.remove(client.busyKey());
    } else if (client.oneIn(6)) {
      client.putAll();
    } else {
      client.put(client.busyKey());
    }
  }
}
