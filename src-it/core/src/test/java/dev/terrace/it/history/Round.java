package dev.terrace.it.history;

import static java.util.concurrent.TimeUnit.MINUTES;
import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * A few seconds of calls and faults on keys of its own. It ends with the network healed, every
 * missed write replayed and each key read once more, so its history can be judged alone and then
 * dropped. The nodes live on from round to round.
 */
final class Round {
  private static final int WRITERS = 2;
  private static final int READ_PAUSE_MILLIS = 20;
  private static final int WRITE_PAUSE_MILLIS = 120;
  private static final int PROBE_PAUSE_MILLIS = 15;
  private static final int AFTERMATH_MILLIS = 600;

  private final History history = new History();
  private final List<Node> nodes;
  private final ExecutorService threads;
  private final List<Client> auditors = new ArrayList<>();
  private final List<Runnable> steps = new ArrayList<>();
  private volatile boolean over;

  Round(
      int number, List<Node> nodes, List<Workload> workloads, ExecutorService threads, long seed) {
    this.nodes = nodes;
    this.threads = threads;
    Random seeds = new Random(seed);
    for (Node node : nodes) {
      steps.add(
          () -> {
            node.probe(history);
            Client.pause(PROBE_PAUSE_MILLIS);
          });
      for (Workload workload : workloads) {
        for (Mode mode : Mode.values()) {
          Supplier<Client> clients =
              () -> new Client(node, workload, mode, number, history, seeds.nextLong());
          auditors.add(clients.get());
          addStep(clients.get(), workload::read, READ_PAUSE_MILLIS);
          for (int i = 0; i < WRITERS; i++) {
            addStep(clients.get(), workload::write, WRITE_PAUSE_MILLIS);
          }
        }
      }
    }
  }

  private void addStep(Client client, Consumer<Client> step, int longestPause) {
    steps.add(
        () -> {
          client.step(step);
          // Looks for a write that has only just returned.
          if (client.oneIn(4)) {
            client.step(same -> same.get(same.busyKey()));
          }
          Client.pause(client.below(longestPause));
        });
  }

  History run(Nemesis nemesis, Findings findings) throws Exception {
    settle();
    List<Future<?>> workers = new ArrayList<>();
    try {
      steps.forEach(step -> workers.add(threads.submit(() -> repeat(step))));
      List<Nemesis.Plan> plans = nemesis.planRound();
      List<Future<Boolean>> faults =
          plans.stream()
              .map(plan -> threads.submit(() -> nemesis.carryOut(plan, history)))
              .toList();
      for (int i = 0; i < plans.size(); i++) {
        findings.count("faults " + plans.get(i).kind(), finish(faults.get(i)) ? 1 : 0);
      }
      Client.pause(AFTERMATH_MILLIS);
    } finally {
      over = true;
    }
    for (Future<?> worker : workers) {
      finish(worker);
    }
    settle();
    Client.pause(Mode.MAX_STALENESS.toMillis() + 1);
    for (Future<?> audit :
        auditors.stream().map(each -> threads.submit(() -> each.step(Client::getAll))).toList()) {
      finish(audit);
    }
    settle();
    return history;
  }

  private void repeat(Runnable step) {
    while (!over) {
      step.run();
    }
  }

  /** Throws what the task threw. One that hangs fails the run, too. */
  private static <T> T finish(Future<T> task) throws Exception {
    return task.get(2, MINUTES);
  }

  private void settle() {
    for (Node node : nodes) {
      await("node " + node.letter + " has recovered")
          .pollDelay(Duration.ZERO)
          .pollInSameThread()
          .atMost(Duration.ofMinutes(1))
          .until(() -> node.probe(history));
    }
  }
}
