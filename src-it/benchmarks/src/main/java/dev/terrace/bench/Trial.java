package dev.terrace.bench;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** One side's run of a measured program. Public so that it can start in a JVM of its own. */
public final class Trial {
  final Side side;
  final Options options;
  final Scale scale;
  private final Group group;
  private final List<Figure> figures = new ArrayList<>();

  private Trial(Group group, Side side, Options options) {
    this.group = group;
    this.side = side;
    this.options = options;
    this.scale = options.scale;
  }

  /** Takes the group, the side and a file for the figures, then the run's own arguments. */
  public static void main(String[] args) {
    ProcessHandle.current().parent().ifPresent(Trial::endWith);
    try {
      Options options = new Options(List.of(args).subList(3, args.length));
      Figure.write(Path.of(args[2]), runHere(Group.named(args[0]), Side.valueOf(args[1]), options));
      System.exit(0);
    } catch (IOException | RuntimeException | Error e) {
      e.printStackTrace();
      // A client left open by the failure would keep the JVM alive.
      System.exit(1);
    }
  }

  private static void endWith(ProcessHandle parent) {
    var unused = parent.onExit().thenRun(() -> System.exit(1));
  }

  static List<Figure> runHere(Group group, Side side, Options options) {
    Trial trial = new Trial(group, side, options);
    group.program.accept(trial);
    return trial.figures;
  }

  static List<Figure> runForked(Group group, Side side, Options options)
      throws IOException, InterruptedException {
    String name = group.label() + " " + side.label;
    Path file = options.file(name, ".tsv");
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(options.jvmArguments(name));
    if (group == Group.MEMORY) {
      // This collector, so set, leaves nothing but live objects after a collection.
      command.remove(Options.COLLECTOR);
      command.addAll(List.of("-XX:+UseSerialGC", "-XX:MarkSweepDeadRatio=0"));
    }
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), Trial.class.getName()));
    command.addAll(List.of(group.label(), side.name(), file.toString()));
    command.addAll(options.arguments);
    int status = new ProcessBuilder(command).inheritIO().start().waitFor();
    Check.that(status == 0, "Its JVM ended with status " + status);
    return Figure.read(file);
  }

  void report(String work, double value, String unit) {
    report(work, Amount.once(value), unit, Target.NONE);
  }

  /** The target is Terrace's, and is left off a peer's figure. */
  void report(String work, Amount amount, String unit, Target target) {
    reportAs(side.label, work, amount, unit, side == Side.TERRACE ? target : Target.NONE);
  }

  /** Reports under another name, such as that of a baseline that Terrace is compared with. */
  void reportAs(String name, String work, Amount amount, String unit, Target target) {
    figures.add(new Figure(group.label(), work, name, amount, unit, target));
  }
}
