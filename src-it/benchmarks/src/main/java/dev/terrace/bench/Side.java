package dev.terrace.bench;

/** A product under measurement. Public because JMH's generated code names it. */
public enum Side {
  TERRACE("Terrace"),
  CAFFEINE_JCACHE("Caffeine JCache"),
  EHCACHE("Ehcache"),
  REDISSON_JCACHE("Redisson JCache"),
  REDISSON_LOCAL("RLocalCachedMap"),
  CAFFEINE("bare Caffeine"),
  JEDIS("plain Jedis");

  final String label;

  Side(String label) {
    this.label = label;
  }
}
