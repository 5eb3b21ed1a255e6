package dev.terrace.it.cli;

import static dev.terrace.it.cli.Deployment.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.fixture.ChildJvm;
import dev.terrace.fixture.Port;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The command stats, reading a JVM's MXBeans. */
final class JmxTest {
  private final Port port = Port.reserve();
  private final String address = "127.0.0.1:" + port.number();

  @TempDir Path directory;

  @AfterEach
  void close() {
    port.close();
  }

  private ChildJvm startNode() throws IOException {
    Path passwords = Files.writeString(directory.resolve("passwords"), "operator hunter2\n");
    ChildJvm node = ChildJvm.of(JmxNode.class).start(port.number() + "", passwords.toString());
    node.expect("listening at");
    return node;
  }

  private Run stats(String password, String... options) {
    Stream<String> login = Stream.of("stats", "--jmx", address, "--jmx-user", "operator");
    return Run.terrace(
        Map.of("JMX_PASSWORD", password),
        "",
        Stream.concat(login, Stream.of(options)).toArray(String[]::new));
  }

  @Test
  void logsInOrSaysWhyNot() throws IOException {
    String failure = "terrace: Cannot connect to JMX at " + address + ": ";
    assertThat(stats("hunter2", "--timeout=30s").exits(1).err())
        .isEqualTo(failure + "Connection refused\n");

    try (ChildJvm node = startNode()) {
      assertThat(stats("hunter2", "--timeout=30s").succeeds())
          .containsPattern("users +" + node.pid() + "\\S+ +\\S+ +heap +50.0% ");
      assertThat(stats("hunter3", "--timeout=30s").exits(1).err())
          .startsWith(failure + "Invalid username or password")
          .contains("JMX_PASSWORD")
          .doesNotContain("hunter3")
          .hasLineCount(1);

      // The port of a frozen process still accepts connections.
      node.pause();
      assertThat(stats("hunter2", "--timeout=300ms").exits(1).err())
          .isEqualTo(failure + "no answer within 300 ms\n");
    }
  }

  @Test
  void aWatchOutlastsAFrozenJvmAndFindsItsSuccessor() throws IOException {
    try (ChildJvm first = startNode();
        Run watch = stats("hunter2", "--watch", "--timeout=10s")) {
      eventually().until(() -> watch.out().contains(first.pid() + "@"));

      first.pause();
      eventually().until(() -> watch.err().contains("no answer within 10000 ms"));
      first.kill();

      try (ChildJvm second = startNode()) {
        eventually().until(() -> watch.out().contains(second.pid() + "@"));
      }
      assertThat(watch.err().lines()).allMatch(line -> line.startsWith("terrace: Cannot "));
    }
  }
}
