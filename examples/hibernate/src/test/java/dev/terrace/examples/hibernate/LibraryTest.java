package dev.terrace.examples.hibernate;

import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.fixture.ChildJvm;
import dev.terrace.fixture.RedisServer;
import java.time.Duration;
import java.util.Set;
import org.junit.jupiter.api.Test;

class LibraryTest {
  @Test
  void onlyTheChangeAndEachFirstQueryReachTheDatabase() {
    try (RedisServer redis = RedisServer.start();
        ChildJvm jvm =
            ChildJvm.of(Library.class)
                .environment("TERRACE_REDIS_URI", redis.uri())
                .environment("TERRACE_REDIS_TIMEOUT", "30s")
                .start()) {
      assertThat(jvm.expect("find:", Duration.ofMinutes(3))).isEqualTo("Emma (0 SQL)");
      assertThat(jvm.expect("query:")).isEqualTo("[Emma] (1 SQL)");
      assertThat(jvm.expect("query again:")).isEqualTo("[Emma] (0 SQL)");
      assertThat(jvm.expect("rename:")).isEqualTo("Persuasion (1 SQL)");
      assertThat(jvm.expect("find:")).isEqualTo("Persuasion (0 SQL)");
      assertThat(jvm.expect("query:")).isEqualTo("[Persuasion] (1 SQL)");
      assertThat(jvm.awaitExit()).as(jvm::output).isZero();

      Set<String> keys = redis.call(client -> client.keys("*.Book:*"));
      assertThat(keys).isNotEmpty();
    }
  }
}
