package dev.terrace.it.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.fixture.JavaHomes;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** A process, with its two outputs kept apart. */
final class Run implements AutoCloseable {
  static final Path CHECKOUT = Path.of("../..").toAbsolutePath().normalize();
  static final String VERSION = System.getProperty("it.version");

  private final Process process;
  private final Path out;
  private final Path err;

  Run(List<String> command, Map<String, String> environment, String input) {
    try {
      Path outputs = Files.createDirectories(Path.of("target/outputs"));
      out = Files.createTempFile(outputs, "", ".out");
      err = Files.createTempFile(outputs, "", ".err");
      ProcessBuilder builder = new ProcessBuilder(command);
      builder.environment().keySet().removeIf(name -> name.matches("TERRACE_.*|.*JAVA.*OPTIONS"));
      builder.environment().putAll(environment);
      process = builder.redirectOutput(out.toFile()).redirectError(err.toFile()).start();
      try (OutputStream in = process.getOutputStream()) {
        in.write(input.getBytes(UTF_8));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static Path jar(String suffix) {
    return CHECKOUT.resolve("provider/target/terrace-jcache-" + VERSION + suffix + ".jar");
  }

  static Run terrace(String... arguments) {
    return terrace(Map.of(), "", arguments);
  }

  static Run terrace(Map<String, String> environment, String input, String... arguments) {
    return new Run(command(arguments).toList(), environment, input);
  }

  /** Runs a line of bash, in which {@code "$@"} is the command line with these arguments. */
  static Run inShell(String line, String... arguments) {
    Stream<String> shell = Stream.of("bash", "-o", "pipefail", "-c", line, "bash");
    return new Run(Stream.concat(shell, command(arguments)).toList(), Map.of(), "");
  }

  private static Stream<String> command(String... arguments) {
    String java = JavaHomes.current().resolve("bin/java").toString();
    String jar = jar("-cli").toString();
    return Stream.concat(
        Stream.of(java, "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-jar", jar),
        Stream.of(arguments));
  }

  Run exits(int code) {
    try {
      Deployment.eventually().until(() -> !process.isAlive());
    } finally {
      close();
    }
    assertThat(process.exitValue()).as("exit code, after:%n%s%s", out(), err()).isEqualTo(code);
    return this;
  }

  /** The output of a run that succeeds and complains of nothing. */
  String succeeds() {
    assertThat(exits(0).err()).isEmpty();
    return out();
  }

  String out() {
    return read(out);
  }

  String err() {
    return read(err);
  }

  private static String read(Path file) {
    try {
      return new String(Files.readAllBytes(file), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() {
    process.descendants().forEach(ProcessHandle::destroyForcibly);
    process.destroyForcibly();
  }
}
