package dev.terrace.internal.log;

import org.jspecify.annotations.Nullable;
import org.slf4j.Marker;
import org.slf4j.event.Level;
import org.slf4j.helpers.LegacyAbstractLogger;
import org.slf4j.helpers.MessageFormatter;

/** An SLF4J logger that writes to the {@link System.Logger} of the same name. */
final class SystemLogger extends LegacyAbstractLogger {
  private static final long serialVersionUID = 1;

  private final transient System.Logger target;
  private final boolean bundled;

  SystemLogger(String name) {
    this.name = name;
    this.target = System.getLogger(name);
    this.bundled = name.startsWith("dev.terrace.internal.shaded.");
  }

  /**
   * The JDK prints INFO and above unasked, so only Terrace's problems keep their level. Netty also
   * warns on healthy machines, such as one with no MAC address.
   */
  private System.Logger.Level translate(Level level) {
    return switch (level) {
      case ERROR -> bundled ? System.Logger.Level.DEBUG : System.Logger.Level.ERROR;
      case WARN -> bundled ? System.Logger.Level.DEBUG : System.Logger.Level.WARNING;
      case INFO -> System.Logger.Level.DEBUG;
      case DEBUG, TRACE -> System.Logger.Level.TRACE;
    };
  }

  @Override
  protected void handleNormalizedLoggingCall(
      Level level,
      @Nullable Marker marker,
      String pattern,
      Object @Nullable [] arguments,
      @Nullable Throwable cause) {
    target.log(translate(level), MessageFormatter.basicArrayFormat(pattern, arguments), cause);
  }

  @Override
  protected String getFullyQualifiedCallerName() {
    return SystemLogger.class.getName();
  }

  @Override
  public boolean isTraceEnabled() {
    return target.isLoggable(translate(Level.TRACE));
  }

  @Override
  public boolean isDebugEnabled() {
    return target.isLoggable(translate(Level.DEBUG));
  }

  @Override
  public boolean isInfoEnabled() {
    return target.isLoggable(translate(Level.INFO));
  }

  @Override
  public boolean isWarnEnabled() {
    return target.isLoggable(translate(Level.WARN));
  }

  @Override
  public boolean isErrorEnabled() {
    return target.isLoggable(translate(Level.ERROR));
  }
}
