package dev.terrace.internal.codec;

import java.util.Arrays;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import org.apache.fory.Fory;
import org.jspecify.annotations.Nullable;

/**
 * Apache Fory. Reference tracking is off, because Fory offers no hook to stop collections that
 * share their parts from taking for ever to hash; so shared objects are written twice and cycles
 * are refused.
 */
final class ForyFormat implements Format {
  private final CodecOptions options;
  private final ClassFilter filter;

  /** An instance serves one thread at a time. Thread-locals would outlive the cache. */
  private final Queue<Fory> idle =
      new ArrayBlockingQueue<>(4 * Runtime.getRuntime().availableProcessors());

  private ForyFormat(CodecOptions options, ClassFilter filter) {
    this.options = options;
    this.filter = filter;
    idle.add(newFory());
  }

  /** Returns the interface, so that verifying the caller does not load this class. */
  static Format create(CodecOptions options, ClassFilter filter) {
    return new ForyFormat(options, filter);
  }

  private Fory newFory() {
    return Fory.builder()
        .withXlang(false)
        .withClassLoader(options.loader())
        .withRefTracking(false)
        // Generated code fails on classes from a child loader, and compiling it stalls a caller.
        .withCodegen(false)
        .withCompatible(false)
        .withClassVersionCheck(true)
        .withDeserializeUnknownClass(false)
        .serializeEnumByName(true)
        .withMaxDepth(Math.max(2, options.maxDepth()))
        .withMaxGraphMemoryBytes(Runtime.getRuntime().maxMemory() / 4)
        .requireClassRegistration(false)
        .suppressClassRegistrationWarnings(true)
        .withTypeChecker(
            (resolver, name) -> {
              // Fory also asks about the declared types of fields, which hold no instance.
              Class<?> type = ClassFilter.find(name, options.loader());
              if (!type.isInterface()) {
                filter.check(type);
              }
              return true;
            })
        .build();
  }

  @Override
  public byte tag() {
    return 'F';
  }

  @Override
  public void write(Object value, ByteSink out) {
    Fory fory = borrow();
    byte[] bytes = fory.serialize(value);
    out.write(bytes);
    fory.deserialize(bytes); // Fory checks depth only when it reads.
    idle.offer(fory);
  }

  @Override
  public @Nullable Object read(byte[] source, int offset, int length, Class<?> type) {
    Fory fory = borrow();
    try {
      return fory.deserialize(Arrays.copyOfRange(source, offset, offset + length));
    } finally {
      idle.offer(fory);
    }
  }

  private Fory borrow() {
    Fory fory = idle.poll();
    return fory != null ? fory : newFory();
  }
}
