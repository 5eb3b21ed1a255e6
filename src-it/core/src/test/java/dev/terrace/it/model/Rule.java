package dev.terrace.it.model;

import static java.util.concurrent.TimeUnit.MINUTES;

import dev.terrace.TerraceConfiguration;
import javax.cache.configuration.MutableConfiguration;
import javax.cache.expiry.AccessedExpiryPolicy;
import javax.cache.expiry.CreatedExpiryPolicy;
import javax.cache.expiry.Duration;
import javax.cache.expiry.ExpiryPolicy;

/**
 * Ways to configure expiry, with the lifetimes in minutes that they should give; 0 leaves the
 * deadline as it is. Time moves in whole hours, so no read comes within half an hour of a deadline.
 */
enum Rule {
  ETERNAL(Rule.NEVER, Rule.NEVER, 0, Rule.NEVER),
  TTL(150, 150, 0, Rule.NEVER),
  TTI(90, 90, 90, Rule.NEVER),
  TTL_AND_TTI(90, 90, 90, 210),
  CREATED(150, 0, 0, Rule.NEVER),
  ACCESSED(150, 0, 150, Rule.NEVER),
  /** A policy of the user's, whose accesses may also shorten a lifetime. */
  CUSTOM(210, 150, 90, Rule.NEVER);

  private static final int NEVER = 1_000_000_000;

  final int onCreate;
  final int onUpdate;
  final int onAccess;
  final int limit;

  Rule(int onCreate, int onUpdate, int onAccess, int limit) {
    this.onCreate = onCreate;
    this.onUpdate = onUpdate;
    this.onAccess = onAccess;
    this.limit = limit;
  }

  MutableConfiguration<String, Integer> applyTo(
      TerraceConfiguration<String, Integer> configuration) {
    return switch (this) {
      case ETERNAL -> configuration;
      case TTL -> configuration.set("ttl", "150m");
      case TTI -> configuration.set("tti", "90m");
      case TTL_AND_TTI -> configuration.set("ttl", "210m").set("tti", "90m");
      case CREATED ->
          configuration.setExpiryPolicyFactory(CreatedExpiryPolicy.factoryOf(minutes(150)));
      case ACCESSED ->
          configuration.setExpiryPolicyFactory(AccessedExpiryPolicy.factoryOf(minutes(150)));
      case CUSTOM -> configuration.setExpiryPolicyFactory(Custom::new);
    };
  }

  private static Duration minutes(int minutes) {
    return new Duration(MINUTES, minutes);
  }

  private static final class Custom implements ExpiryPolicy {
    @Override
    public Duration getExpiryForCreation() {
      return minutes(210);
    }

    @Override
    public Duration getExpiryForUpdate() {
      return minutes(150);
    }

    @Override
    public Duration getExpiryForAccess() {
      return minutes(90);
    }
  }
}
