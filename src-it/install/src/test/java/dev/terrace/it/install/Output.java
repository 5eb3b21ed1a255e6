package dev.terrace.it.install;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MINUTES;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** What a process that succeeded wrote. */
record Output(String out, String err) {
  static Output of(ProcessBuilder builder) throws IOException, InterruptedException {
    Path outputs = Files.createDirectories(Path.of("target/outputs"));
    Path out = Files.createTempFile(outputs, "", ".out");
    Path err = Files.createTempFile(outputs, "", ".err");
    Process process = builder.redirectOutput(out.toFile()).redirectError(err.toFile()).start();
    try {
      process.getOutputStream().close();
      boolean ended = process.waitFor(10, MINUTES);
      Output output = new Output(read(out), read(err));
      if (!ended || process.exitValue() != 0) {
        String problem = ended ? " failed:\n" : " hangs:\n";
        throw new IOException(builder.command() + problem + output.out + output.err);
      }
      return output;
    } finally {
      process.descendants().forEach(ProcessHandle::destroyForcibly);
      process.destroyForcibly();
    }
  }

  /** Runs {@code java} as a node on the given Redis, with no flag but the arguments. */
  static Output ofNode(Path javaHome, String redisUri, String... arguments)
      throws IOException, InterruptedException {
    List<String> command = new ArrayList<>(List.of(javaHome.resolve("bin/java").toString()));
    command.addAll(List.of(arguments));
    ProcessBuilder builder = new ProcessBuilder(command);
    Map<String, String> environment = builder.environment();
    environment.keySet().removeIf(name -> name.matches("TERRACE_.*|.*JAVA.*OPTIONS"));
    environment.put("TERRACE_REDIS_URI", redisUri);
    // On a busy machine the usual timeout would end in a warning about Redis.
    environment.put("TERRACE_REDIS_TIMEOUT", "30s");
    return of(builder);
  }

  private static String read(Path file) throws IOException {
    return new String(Files.readAllBytes(file), UTF_8);
  }
}
