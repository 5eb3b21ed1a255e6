package dev.terrace.bench;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;

/** Runs the benchmarks, prints the table, and saves the results and their chart. */
public final class Main {
  private final Options options;
  private final List<Figure> measured = new ArrayList<>();
  private final List<String> failures = new ArrayList<>();

  // A smoke run saves time by forking only its first benchmark and its first program.
  private boolean forksJmh = true;
  private boolean forksPrograms = true;

  private Main(Options options) {
    this.options = options;
  }

  public static void main(String[] args) throws IOException {
    if (List.of(args).contains("--help")) {
      System.out.print(Options.USAGE);
      return;
    }
    Options options;
    try {
      options = new Options(List.of(args));
    } catch (IllegalArgumentException e) {
      System.err.println(e.getMessage() + "\n\n" + Options.USAGE);
      System.exit(2);
      return;
    }
    // JMH would refuse to start beside another checkout's build.
    System.setProperty("jmh.ignoreLock", Boolean.toString(options.scale == Scale.SMOKE));
    options.settings.forEach(System::setProperty);
    System.exit(new Main(options).run() ? 0 : 1);
  }

  private boolean run() throws IOException {
    Files.createDirectories(options.logs());
    Results results = new Results(options.out);
    for (Group group : options.groups) {
      int figuresBefore = measured.size();
      int failuresBefore = failures.size();
      measure(group);
      if (options.isComparable() && failures.size() == failuresBefore) {
        results.replace(group, measured.subList(figuresBefore, measured.size()));
      }
    }
    List<Figure> shown = options.isComparable() ? results.publish() : measured;
    if (options.terraceOnly && options.scale != Scale.SMOKE) {
      System.err.println("Any peers' figures below are from the saved results.");
      shown = results.withSavedPeers(measured);
    }
    System.out.writeBytes(Table.of(shown).getBytes(StandardCharsets.UTF_8));
    System.out.flush();
    if (options.scale == Scale.SMOKE) {
      System.err.println("This was a smoke run: its figures and verdicts mean nothing.");
    }
    if (shown.isEmpty() && failures.isEmpty()) {
      failures.add("there are no figures to show");
    }
    failures.forEach(failure -> System.err.println("FAILED, so not saved: " + failure));
    return failures.isEmpty();
  }

  private void measure(Group group) {
    for (JmhCase test : JmhCase.all()) {
      if (test.group() == group && test.work().contains(options.match)) {
        for (Side side : chosen(test.sides())) {
          attempt(test.work(), side, () -> Jmh.run(test, side, options, forksJmh));
          forksJmh = options.scale != Scale.SMOKE;
        }
      }
    }
    for (Side side : options.match.isEmpty() ? chosen(group.programSides) : List.<Side>of()) {
      attempt(
          group.label(),
          side,
          () ->
              forksPrograms
                  ? Trial.runForked(group, side, options)
                  : Trial.runHere(group, side, options));
      forksPrograms = options.scale != Scale.SMOKE;
    }
  }

  private List<Side> chosen(List<Side> sides) {
    return sides.stream().filter(side -> side == Side.TERRACE || !options.terraceOnly).toList();
  }

  /** One failure does not cost the rest of the run. */
  private void attempt(String work, Side side, Callable<List<Figure>> benchmark) {
    String name = work + " (" + side.label + ")";
    long start = System.nanoTime();
    try {
      measured.addAll(benchmark.call());
    } catch (Exception e) {
      e.printStackTrace();
      failures.add(name);
    }
    System.err.printf("%6.1f s  %s%n", (System.nanoTime() - start) / 1e9, name);
  }
}
