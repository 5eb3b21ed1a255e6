package dev.terrace.examples.plain;

import static org.assertj.core.api.Assertions.assertThat;

import dev.terrace.fixture.ChildJvm;
import dev.terrace.fixture.RedisServer;
import org.junit.jupiter.api.Test;

class PricesTest {
  private static String run(ChildJvm.Builder program) {
    try (ChildJvm jvm = program.start()) {
      assertThat(jvm.awaitExit()).as(jvm::output).isZero();
      return jvm.output();
    }
  }

  @Test
  void runsWithoutRedis() {
    assertThat(run(ChildJvm.of(Prices.class))).contains("Added tea at 350", "Raised tea to 360");
  }

  @Test
  void withRedisASecondRunFindsTheFirstOnesPrice() {
    try (RedisServer redis = RedisServer.start()) {
      ChildJvm.Builder program =
          ChildJvm.of(Prices.class)
              .environment("TERRACE_REDIS_URI", redis.uri())
              .environment("TERRACE_REDIS_TIMEOUT", "30s");

      assertThat(run(program)).contains("Added tea at 350", "Raised tea to 360");
      assertThat(run(program)).contains("Found tea at 360", "Raised tea to 370");
      long secondsLeft = redis.call(client -> client.ttl("terrace:prices:{-}:s:tea"));
      assertThat(secondsLeft).isBetween(1L, 600L);
    }
  }
}
