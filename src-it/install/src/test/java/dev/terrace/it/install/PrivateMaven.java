package dev.terrace.it.install;

import dev.terrace.fixture.JavaHomes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * The Maven that runs these tests, with its settings, but with a local repository in which Terrace
 * is not installed.
 *
 * <p>Every other group in that repository is a link into the usual one, so nothing is downloaded
 * twice. Maven's own way to chain repositories needs 3.9.
 */
final class PrivateMaven implements AutoCloseable {
  private final Path repository;
  private final List<Path> links = new ArrayList<>();

  PrivateMaven(Path repository) throws IOException {
    this.repository = repository;
    Path usual = Path.of(System.getProperty("it.maven.repository")).toAbsolutePath();
    linkAllBut("dev", usual, repository);
    linkAllBut("terrace", usual.resolve("dev"), repository.resolve("dev"));
  }

  Path installedJar(String suffix) {
    return repository.resolve(
        Path.of("dev/terrace/terrace-jcache", Checkout.VERSION, Checkout.jarName(suffix)));
  }

  void run(Path project, String timeZone, String... arguments)
      throws IOException, InterruptedException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("it.maven.home"), "bin/mvn").toString());
    command.addAll(List.of("--batch-mode", "-Dmaven.repo.local=" + repository));
    for (String option : List.of("settings", "global-settings")) {
      Path file = Path.of(System.getProperty("it.maven." + option, ""));
      if (Files.isRegularFile(file)) {
        command.add("--" + option + "=" + file);
      }
    }
    if (System.getProperty("it.maven.mode").equals("offline=true")) {
      command.add("--offline");
    }
    command.addAll(List.of(arguments));
    ProcessBuilder builder = new ProcessBuilder(command).directory(project.toFile());
    builder.environment().put("JAVA_HOME", JavaHomes.current().toString());
    builder.environment().put("TZ", timeZone);
    Output.of(builder);
  }

  /** Removes the links, so that nothing that deletes the folder can follow them. */
  @Override
  public void close() throws IOException {
    for (Path link : links) {
      Files.delete(link);
    }
  }

  private void linkAllBut(String kept, Path from, Path to) throws IOException {
    Files.createDirectories(to);
    if (!Files.isDirectory(from)) {
      return;
    }
    try (Stream<Path> groups = Files.list(from)) {
      for (Path group : groups.toList()) {
        String name = group.getFileName().toString();
        // Names with a leading dot are Maven's own, such as its locks.
        if (!name.equals(kept) && !name.startsWith(".")) {
          links.add(Files.createSymbolicLink(to.resolve(name), group));
        }
      }
    }
  }
}
