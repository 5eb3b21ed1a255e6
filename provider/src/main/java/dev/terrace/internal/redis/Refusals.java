package dev.terrace.internal.redis;

import java.security.cert.CertificateException;
import java.util.List;

/** Tells a server that refuses this node, which the user must fix, from one that is away. */
final class Refusals {
  static final String WRONG_MODE = "the server is a Cluster node: use a redis-cluster:// URI";

  private static final String UNTRUSTED = "the TLS certificate was rejected: ";
  private static final List<String> SIGNS =
      List.of(
          "WRONGPASS",
          "NOAUTH",
          "NOPERM",
          "ERR AUTH",
          "invalid password",
          "The user executing the script",
          "ACL failure",
          "DB index is out of range",
          "cluster support disabled",
          WRONG_MODE,
          UNTRUSTED);

  private Refusals() {}

  static boolean isRefusal(String problem) {
    return SIGNS.stream().anyMatch(problem::contains);
  }

  /** The root cause in a line, without the command that Redisson appends, which may be AUTH. */
  static String describe(Throwable failure) {
    Throwable root = failure;
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof CertificateException) {
        return UNTRUSTED + cause.getMessage();
      }
      root = cause;
    }
    String message =
        root.getMessage() == null ? root.getClass().getSimpleName() : root.getMessage();
    return message.replaceFirst("(?s)(\\. channel:|,? params:| Can't write command:).*", "");
  }
}
