package dev.terrace.internal.store;

import static java.util.Objects.requireNonNull;

import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Lazy iterators that read ahead by one element. */
public final class Iterators {
  private Iterators() {}

  /** The elements that {@code next} gives, until it gives null. */
  public static <T> Iterator<T> generate(Supplier<@Nullable T> next) {
    return new Iterator<T>() {
      private @Nullable T ahead;
      private boolean ended;

      @Override
      public boolean hasNext() {
        if (ahead == null && !ended) {
          ahead = next.get();
          ended = ahead == null;
        }
        return !ended;
      }

      @Override
      public T next() {
        if (!hasNext()) {
          throw new NoSuchElementException();
        }
        T result = requireNonNull(ahead);
        ahead = null;
        return result;
      }
    };
  }

  public static <T> Iterator<T> filter(Iterator<T> source, Predicate<T> wanted) {
    return generate(
        () -> {
          while (source.hasNext()) {
            T element = source.next();
            if (wanted.test(element)) {
              return element;
            }
          }
          return null;
        });
  }
}
