package dev.terrace.it.shared;

import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.fixture.ChildJvm;
import java.io.File;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** A project whose only dependency is the provider. */
class BareClassPathTest {
  @Test
  void seesOneProviderThatWorksOnTheHeapWithoutTheNetwork() throws Exception {
    List<String> classPath = new ArrayList<>();
    for (String type :
        List.of(
            "dev.terrace.TerraceCachingProvider",
            "javax.cache.Cache",
            "com.github.benmanes.caffeine.cache.Caffeine",
            "org.slf4j.Logger",
            BareProgram.class.getName())) {
      classPath.add(
          Path.of(Class.forName(type).getProtectionDomain().getCodeSource().getLocation().toURI())
              .toString());
    }

    try (ChildJvm program =
        ChildJvm.of(BareProgram.class)
            .classPath(String.join(File.pathSeparator, classPath))
            .flags("-Xlog:class+load")
            .start()) {
      // It closes nothing, so this also shows that no thread keeps the JVM alive.
      assertThat(program.awaitExit()).as(program::output).isZero();
      assertThat(program.expect("providers:")).isEqualTo("[dev.terrace.TerraceCachingProvider]");
      assertThat(program.expect("value:")).isEqualTo("[v]");
      assertThat(program.expect("threads:").split(" ", -1))
          .allMatch(thread -> thread.matches("terrace-(timer|housekeeping)-\\d+"));
      assertThat(program.output().lines().filter(line -> line.contains("[class,load")))
          .anyMatch(line -> line.contains("dev.terrace.internal.engine"))
          .noneMatch(
              line ->
                  line.matches(
                      ".*(io\\.netty|org\\.redisson|SocketChannel|java\\.net\\.Socket ).*"));
    }
  }
}
