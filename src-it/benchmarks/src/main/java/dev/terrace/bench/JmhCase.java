package dev.terrace.bench;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** One JMH benchmark with its parameters, and the ratio that Terrace should reach to each peer. */
record JmhCase(
    Group group,
    String work,
    String benchmark,
    int threads,
    Map<String, String> parameters,
    Map<Side, Target> peers) {

  static List<JmhCase> all() {
    List<JmhCase> cases = new ArrayList<>();
    for (int threads = 1; threads <= 2; threads++) {
      cases.add(stringHit(threads, false));
      cases.add(stringHit(threads, true));
    }
    cases.add(
        new JmhCase(
            Group.OBJECT,
            "Heap hit, mutable object",
            "HeapHit.get",
            1,
            Map.of("mutable", "true"),
            Map.of(Side.CAFFEINE_JCACHE, Target.atLeast(10), Side.EHCACHE, Target.atLeast(10))));
    Map<Side, Target> noSlower = Map.of(Side.CAFFEINE_JCACHE, Target.atLeast(1));
    cases.add(new JmhCase(Group.PUT, "Heap-only put", "HeapPut.put", 1, Map.of(), noSlower));
    cases.add(
        new JmhCase(Group.SPRING, "Spring sync=true hit", "SpringHit.find", 1, Map.of(), noSlower));
    cases.add(redis(Group.REDIS_GET, "get", 32, 3, Target.atLeast(1)));
    cases.add(redis(Group.REDIS_GET, "get", 1, 1, Target.NONE));
    cases.add(redis(Group.REDIS_PUT, "put", 32, 2, Target.NONE));
    cases.add(redis(Group.REDIS_PUT, "put", 1, 1, Target.NONE));
    return cases;
  }

  private static JmhCase stringHit(int threads, boolean statistics) {
    Map<Side, Target> peers = new EnumMap<>(Side.class);
    peers.put(Side.CAFFEINE_JCACHE, Target.atLeast(2.5));
    if (!statistics) {
      List.of(Side.EHCACHE, Side.REDISSON_LOCAL, Side.CAFFEINE)
          .forEach(side -> peers.put(side, Target.NONE));
    }
    return new JmhCase(
        Group.HEAP,
        "Heap hit, String, " + count(threads, "thread") + (statistics ? ", statistics" : ""),
        "HeapHit.get",
        threads,
        Map.of("statistics", Boolean.toString(statistics)),
        peers);
  }

  private static JmhCase redis(
      Group group, String method, int callers, double timesRedisson, Target toJedis) {
    return new JmhCase(
        group,
        "Redis " + method + ", 1 KiB, " + count(callers, "caller"),
        "RedisCall." + method,
        callers,
        Map.of(),
        Map.of(Side.REDISSON_JCACHE, Target.atLeast(timesRedisson), Side.JEDIS, toJedis));
  }

  private static String count(int number, String noun) {
    return number + " " + noun + (number == 1 ? "" : "s");
  }

  List<Side> sides() {
    return Stream.concat(Stream.of(Side.TERRACE), peers.keySet().stream().sorted()).toList();
  }

  /** A Redis client is much more code, and its callers compete with the compiler for the cores. */
  int warmUpSeconds(Scale scale) {
    return switch (group) {
      case REDIS_GET, REDIS_PUT -> threads > 1 ? scale.pick(0, 10, 30) : scale.pick(0, 14, 30);
      case OBJECT, SPRING -> scale.pick(0, 4, 10);
      default -> scale.pick(0, 2, 5);
    };
  }

  int iterationMillis(Scale scale) {
    return scale.pick(10, group == Group.REDIS_GET || group == Group.REDIS_PUT ? 400 : 250, 1000);
  }
}
