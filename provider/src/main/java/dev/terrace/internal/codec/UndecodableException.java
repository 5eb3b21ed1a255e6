package dev.terrace.internal.codec;

/** Stored bytes are corrupt, refused by a filter or a limit, or belong to a class that changed. */
public final class UndecodableException extends Exception {
  private static final long serialVersionUID = 1L;

  public UndecodableException(String message) {
    super(message);
  }

  UndecodableException(String message, Throwable cause) {
    super(message, cause);
  }
}
