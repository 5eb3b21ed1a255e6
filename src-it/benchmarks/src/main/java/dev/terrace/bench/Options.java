package dev.terrace.bench;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The command line. */
final class Options {
  static final String COLLECTOR = "-XX:+UseG1GC";
  static final String USAGE =
      """
      Usage: java -jar benchmarks.jar [group...] [option...] [terrace.<setting>=<value>...]

      Groups: %s
      With none named, all run but hit-rate; replay only if there is a trace.

        --trace FILE     big-endian 32-bit keys, plain or .xz, for replay and hit-rate
        --reads N        replay only the first N (replay: 400000 unless --long; hit-rate: all)
        --heap N         hit-rate: entries on the heap (1000)
        --preload        hit-rate: Redis holds every key from the start
        --long           longer warm-ups and iterations, three forks
        --out DIR        where results, chart, logs and profiles go (target/benchmarks)
        --report         run nothing; print and draw the saved results
        --smoke          only check that each benchmark starts
        --terrace-only   leave the peers out
        --match TEXT     only the JMH rows whose name holds TEXT
        --profile KIND   jfr, or stack for JMH's sampler

      Smoke runs, hit-rate, and runs with the last three options or with settings are not saved.
      """
          .formatted(String.join(" ", Group.labels()));

  final List<String> arguments;
  final Set<Group> groups = EnumSet.noneOf(Group.class);
  final Map<String, String> settings = new TreeMap<>();
  Scale scale = Scale.DEFAULT;
  Path out = Path.of("target", "benchmarks");
  @Nullable Path trace;
  OptionalInt reads = OptionalInt.empty();
  int heapEntries = 1000;
  boolean preload;
  boolean reportOnly;
  boolean terraceOnly;
  String match = "";
  String profile = "";

  Options(List<String> arguments) {
    this.arguments = arguments;
    for (Iterator<String> rest = arguments.iterator(); rest.hasNext(); ) {
      accept(rest.next(), rest);
    }
    boolean hasTrace = trace != null || scale == Scale.SMOKE;
    if (groups.isEmpty() && !reportOnly) {
      Stream.of(Group.values())
          .filter(group -> hasTrace || !group.needsTrace())
          .filter(group -> group != Group.HIT_RATE || scale == Scale.SMOKE)
          .forEach(groups::add);
    }
    require(!reportOnly || groups.isEmpty(), "--report takes no groups");
    require(hasTrace || groups.stream().noneMatch(Group::needsTrace), "--trace is missing");
    require(trace == null || Files.isRegularFile(trace), "There is no trace at " + trace);
    require(List.of("", "jfr", "stack").contains(profile), "--profile takes jfr or stack");
    if (scale == Scale.SMOKE) {
      // A busy build machine must not pass for an outage.
      settings.putIfAbsent("terrace.redis.timeout", "30s");
      settings.putIfAbsent("terrace.defaults.max-staleness", "30s");
    }
  }

  private void accept(String argument, Iterator<String> rest) {
    switch (argument) {
      case "--trace" -> trace = Path.of(value(argument, rest));
      case "--reads" -> reads = OptionalInt.of(count(argument, rest));
      case "--heap" -> heapEntries = count(argument, rest);
      case "--preload" -> preload = true;
      case "--long" -> scale = Scale.LONG;
      case "--smoke" -> scale = Scale.SMOKE;
      case "--out" -> out = Path.of(value(argument, rest));
      case "--report" -> reportOnly = true;
      case "--terrace-only" -> terraceOnly = true;
      case "--match" -> match = value(argument, rest);
      case "--profile" -> profile = value(argument, rest);
      default -> {
        String[] setting = argument.split("=", 2);
        if (argument.startsWith("terrace.") && setting.length == 2) {
          settings.put(setting[0], setting[1]);
        } else {
          groups.add(Group.named(argument));
        }
      }
    }
  }

  private static String value(String option, Iterator<String> rest) {
    require(rest.hasNext(), option + " needs a value");
    return rest.next();
  }

  private static int count(String option, Iterator<String> rest) {
    String text = value(option, rest);
    require(text.matches("[1-9]\\d{0,8}"), option + " takes 1 to 999999999, not " + text);
    return Integer.parseInt(text);
  }

  private static void require(boolean holds, String otherwise) {
    if (!holds) {
      throw new IllegalArgumentException(otherwise);
    }
  }

  /** Whether every side runs, undisturbed and on its defaults, so that the ratios can be kept. */
  boolean isComparable() {
    return scale != Scale.SMOKE
        && !terraceOnly
        && match.isEmpty()
        && profile.isEmpty()
        && settings.isEmpty()
        && !groups.contains(Group.HIT_RATE);
  }

  /** The same for every side. */
  List<String> jvmArguments(String name) {
    List<String> jvm = new ArrayList<>(List.of("-Xms1g", "-Xmx1g", COLLECTOR));
    settings.forEach((key, value) -> jvm.add("-D" + key + "=" + value));
    if (scale == Scale.SMOKE) {
      jvm.add("-XX:TieredStopAtLevel=1");
    }
    if (profile.equals("jfr")) {
      jvm.addAll(List.of("-XX:+UnlockDiagnosticVMOptions", "-XX:+DebugNonSafepoints"));
      jvm.add("-Xlog:jfr+startup=off");
      jvm.add("-XX:StartFlightRecording=settings=profile,filename=" + file(name, ".jfr"));
    }
    return jvm;
  }

  Path logs() {
    return out.resolve("logs");
  }

  Path file(String name, String extension) {
    return logs().resolve(name.toLowerCase(Locale.ROOT).replaceAll("\\W+", "-") + extension);
  }
}
