package dev.terrace.tck;

import org.junit.platform.engine.FilterResult;
import org.junit.platform.engine.TestDescriptor;
import org.junit.platform.engine.support.descriptor.MethodSource;
import org.junit.platform.launcher.PostDiscoveryFilter;

/** Narrows a run to {@code -Dit.tck.only=PutTest} or {@code PutTest#put_NullKey}. */
public final class OnlyFilter implements PostDiscoveryFilter {
  static final String ONLY = System.getProperty("it.tck.only", "");

  @Override
  public FilterResult apply(TestDescriptor test) {
    if (ONLY.isEmpty() || !(test.getSource().orElse(null) instanceof MethodSource method)) {
      return FilterResult.includedIf(true);
    }
    String type = "." + method.getClassName();
    String name = ONLY.contains("#") ? type + "#" + method.getMethodName() : type;
    return FilterResult.includedIf(name.endsWith("." + ONLY));
  }
}
