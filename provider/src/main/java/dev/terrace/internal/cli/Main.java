package dev.terrace.internal.cli;

import java.io.PrintWriter;
import java.util.List;
import java.util.Objects;
import javax.cache.CacheException;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;

/** The entry point of the runnable jar. */
@Command(
    name = "terrace",
    description = "Looks at and maintains the caches that Terrace nodes share.",
    scope = CommandLine.ScopeType.INHERIT,
    mixinStandardHelpOptions = true,
    versionProvider = Main.Version.class,
    sortOptions = false,
    exitCodeListHeading = "%nExit codes:%n",
    exitCodeList = {"0:done", "1:failed, declined or not found", "2:wrong usage"},
    subcommands = {
      StatsCommand.class,
      CachesCommand.class,
      InspectCommand.class,
      EvictCommand.class,
      ClearCommand.class,
      WarmCommand.class,
      ConfigCommand.class,
      DoctorCommand.class
    })
public final class Main {
  static final int DONE = 0;
  static final int FAILED = 1;

  private Main() {}

  public static void main(String[] arguments) {
    System.setProperty("slf4j.provider", SettingsWarnings.class.getName());
    System.setProperty("slf4j.internal.verbosity", "WARN");
    System.exit(
        new CommandLine(new Main())
            // A key may start with @.
            .setExpandAtFiles(false)
            .setCaseInsensitiveEnumValuesAllowed(true)
            .setParameterExceptionHandler(Main::wrongUsage)
            .setExecutionExceptionHandler((failure, command, parsed) -> failed(failure, arguments))
            .execute(arguments));
  }

  private static int wrongUsage(ParameterException failure, String[] arguments) {
    Terminal.error(Secrets.hide(String.valueOf(failure.getMessage()), List.of(arguments)));
    CommandLine command = failure.getCommandLine();
    PrintWriter err = command.getErr();
    UnmatchedArgumentException.printSuggestions(failure, err);
    err.println("Try '" + command.getCommandSpec().qualifiedName() + " --help'.");
    err.flush();
    return CommandLine.ExitCode.USAGE;
  }

  private static int failed(Exception failure, String[] arguments) {
    boolean explained =
        failure instanceof CacheException || failure instanceof IllegalArgumentException;
    String message = explained ? String.valueOf(failure.getMessage()) : failure.toString();
    Terminal.error(Secrets.hide(message, List.of(arguments)));
    return FAILED;
  }

  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      String version = Main.class.getPackage().getImplementationVersion();
      return new String[] {"Terrace " + Objects.requireNonNullElse(version, "(not packaged)")};
    }
  }
}
