package dev.terrace.internal.codec;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** One way to write objects. Callers turn whatever it throws into a refusal or a miss. */
interface Format {

  /** Returns the first byte of everything written this way. */
  byte tag();

  void write(Object value, ByteSink out) throws IOException;

  @Nullable Object read(byte[] source, int offset, int length, Class<?> type)
      throws IOException, ClassNotFoundException;
}
