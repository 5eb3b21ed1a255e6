package dev.terrace.internal.config;

/** Why a value was refused. The message never quotes the value, which may be a secret. */
final class BadValue extends RuntimeException {
  private static final long serialVersionUID = 1L;

  /** For a value whose fault is plain from the list of accepted values. */
  BadValue() {
    this("");
  }

  BadValue(String reason) {
    super(reason);
  }
}
