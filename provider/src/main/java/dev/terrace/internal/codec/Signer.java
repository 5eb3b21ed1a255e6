package dev.terrace.internal.codec;

import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.Arrays;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/** HMAC-SHA256 over an entry's name and body, so that a body cannot be moved to another name. */
public final class Signer {
  /** The number of bytes in a signature. */
  public static final int LENGTH = 32;

  private static final String ALGORITHM = "HmacSHA256";

  private final SecretKeySpec key;
  private final Mac prototype;

  private Signer(byte[] secret) {
    if (secret.length == 0) {
      throw new IllegalArgumentException("signing-key must not be empty");
    }
    key = new SecretKeySpec(secret, ALGORITHM);
    prototype = newMac();
  }

  /** Returns null when no signing key is set. */
  public static @Nullable Signer of(CodecOptions options) {
    byte[] secret = options.signingKey();
    return secret == null ? null : new Signer(secret);
  }

  public byte[] sign(byte[] name, byte[] body, int offset, int length) {
    Mac mac = freshMac();
    // The length fixes where the name ends and the body begins.
    mac.update(ByteBuffer.allocate(Integer.BYTES).putInt(name.length).array());
    mac.update(name);
    mac.update(body, offset, length);
    return mac.doFinal();
  }

  /** Compares in constant time. A range that its array does not hold is a mismatch. */
  public boolean verify(
      byte[] name, byte[] body, int offset, int length, byte[] mac, int macOffset) {
    return holds(body, offset, length)
        && holds(mac, macOffset, LENGTH)
        && MessageDigest.isEqual(
            sign(name, body, offset, length),
            Arrays.copyOfRange(mac, macOffset, macOffset + LENGTH));
  }

  private static boolean holds(byte[] array, int offset, int length) {
    return offset >= 0 && length >= 0 && length <= array.length - offset;
  }

  private Mac freshMac() {
    try {
      return (Mac) prototype.clone();
    } catch (CloneNotSupportedException e) {
      return newMac(); // Hardware-backed providers cannot clone.
    }
  }

  private Mac newMac() {
    try {
      Mac mac = Mac.getInstance(ALGORITHM);
      mac.init(key);
      return mac;
    } catch (GeneralSecurityException e) {
      throw new IllegalArgumentException("signing-key cannot be used with " + ALGORITHM, e);
    }
  }
}
