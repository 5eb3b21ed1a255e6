package dev.terrace.internal.cli;

import dev.terrace.internal.config.Settings;
import dev.terrace.internal.redis.Admin;
import java.util.concurrent.Callable;
import javax.cache.CacheException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "clear", description = "Empties a cache on every node.")
final class ClearCommand implements Callable<Integer> {
  @Parameters(paramLabel = "CACHE", description = "The cache's name.")
  private String cache = "";

  @Option(
      names = {"-y", "--yes"},
      description = "Does not ask.")
  private boolean yes;

  @Mixin private Target target = new Target();

  @Override
  public Integer call() {
    Settings settings = target.settingsForConnecting();
    if (!yes) {
      Terminal.confirm("Clear cache '" + cache + "' in " + Target.describe(settings) + "?");
    }
    try (Admin admin = Admin.connect(settings)) {
      boolean known = admin.knows(cache);
      admin.clear(cache);
      Terminal.line("Cleared cache '" + cache + "'.");
      if (!known) {
        Terminal.error(
            "warning: Redis held nothing of it. 'terrace caches --scan' lists the names.");
      }
      try {
        admin.reclaim(cache);
      } catch (CacheException e) {
        Terminal.error("warning: The nodes will free its memory. " + e.getMessage());
      }
    }
    return Main.DONE;
  }
}
