package dev.terrace.bench;

import dev.terrace.fixture.RedisServer;
import redis.clients.jedis.Jedis;

/** Reads a server's own figures. */
final class RedisInfo {
  private RedisInfo() {}

  static double number(RedisServer redis, String field) {
    return redis
        .call(Jedis::info)
        .lines()
        .filter(line -> line.startsWith(field + ":"))
        .mapToDouble(line -> Double.parseDouble(line.substring(field.length() + 1)))
        .findFirst()
        .orElseThrow();
  }

  static double bytesMoved(RedisServer redis) {
    return number(redis, "total_net_input_bytes") + number(redis, "total_net_output_bytes");
  }

  /** Fails unless the values crossed the network. Callers that meet on a key may share a trip. */
  static void verifyMoved(RedisServer redis, double bytesBefore, long payloadBytes) {
    double moved = bytesMoved(redis) - bytesBefore;
    Check.that(
        payloadBytes > 0 && moved >= 0.95 * payloadBytes,
        "Calls carried " + payloadBytes + " bytes, but Redis moved " + moved);
  }
}
