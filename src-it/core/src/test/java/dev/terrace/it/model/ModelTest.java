package dev.terrace.it.model;

import static dev.terrace.it.Caches.settings;

import java.util.List;
import javax.cache.Cache;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.EdgeCasesMode;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.RandomDistribution;
import net.jqwik.api.Tuple;
import net.jqwik.api.lifecycle.AfterContainer;
import net.jqwik.api.lifecycle.BeforeContainer;

/** Any sequence of operations gives what a plain map with deadlines gives, in every topology. */
class ModelTest {
  private static World world;

  @BeforeContainer
  static void start() {
    world = new World();
  }

  @AfterContainer
  static void stop() {
    world.close();
  }

  @Provide
  Arbitrary<List<Step>> steps() {
    Arbitrary<Step.Kind> kinds =
        Arbitraries.frequencyOf(
            Tuple.of(14, Arbitraries.of(Step.Kind.class)),
            Tuple.of(3, Arbitraries.of(Step.Kind.PUT, Step.Kind.GET)),
            Tuple.of(3, Arbitraries.just(Step.Kind.WAIT)));
    return Combinators.combine(kinds, Arbitraries.of("a", "b", "c"), Arbitraries.of(0, 1, 2))
        .as(Step::new)
        .list()
        .ofMaxSize(60)
        .withSizeDistribution(RandomDistribution.uniform());
  }

  @Property(seed = "1", tries = 300)
  void heapOnly(@ForAll Rule rule, @ForAll boolean lru, @ForAll("steps") List<Step> steps) {
    compare("redis.enabled=false heap.eviction=" + (lru ? "lru" : "tinylfu"), rule, steps);
  }

  @Property(seed = "2", tries = 50, edgeCases = EdgeCasesMode.NONE)
  void heapWithRedis(
      @ForAll Rule rule, @ForAll boolean tinyHeap, @ForAll("steps") List<Step> steps) {
    compare(tinyHeap ? "heap.max-entries=1" : "", rule, steps);
  }

  @Property(seed = "3", tries = 40, edgeCases = EdgeCasesMode.NONE)
  void redisOnly(@ForAll Rule rule, @ForAll("steps") List<Step> steps) {
    compare("heap.enabled=false", rule, steps);
  }

  @Property(seed = "4", tries = 50, edgeCases = EdgeCasesMode.NONE)
  void asyncWrites(@ForAll Rule rule, @ForAll boolean tinyHeap, @ForAll("steps") List<Step> steps) {
    compare("write-mode=async " + (tinyHeap ? "heap.max-entries=1" : ""), rule, steps);
  }

  private static void compare(String settings, Rule rule, List<Step> steps) {
    Cache<String, Integer> cache =
        world.create(world.nodeA, world.nextName(), rule.applyTo(settings(settings)));
    Model model = new Model(rule);
    steps.forEach(step -> step.check(world, cache, model));
    new Step(Step.Kind.ITERATE, "a", 0).check(world, cache, model);
  }
}
