package dev.terrace.spring;

import dev.terrace.TerraceCachingProvider;
import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Matches unless {@code spring.cache.*} asks for something other than Terrace. */
final class TerraceChosen extends SpringBootCondition {
  static final String PROVIDER = TerraceCachingProvider.class.getName();

  @Override
  public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata unused) {
    Environment environment = context.getEnvironment();
    String type = environment.getProperty("spring.cache.type", "").strip();
    if (!type.isEmpty() && !type.equalsIgnoreCase("jcache")) {
      return ConditionOutcome.noMatch("spring.cache.type is " + type);
    }
    String provider = environment.getProperty("spring.cache.jcache.provider", "").strip();
    if (!provider.isEmpty() && !provider.equals(PROVIDER)) {
      return ConditionOutcome.noMatch("spring.cache.jcache.provider is " + provider);
    }
    return ConditionOutcome.match("no other cache type or JCache provider is chosen");
  }
}
