package dev.terrace.internal.codec;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.HexFormat;
import org.junit.jupiter.api.Test;

final class SignerTest {
  private final Signer signer = signer("secret");

  private static Signer signer(String key) {
    return requireNonNull(Signer.of(Options.defaults().signingKey(key).build()));
  }

  private static byte[] bytes(String text) {
    return text.getBytes(UTF_8);
  }

  @Test
  void thereIsNoSignerWithoutAKey() {
    assertThat(Signer.of(Options.defaults().build())).isNull();
    assertThatIllegalArgumentException()
        .isThrownBy(() -> signer(""))
        .withMessageContaining("signing-key");
  }

  @Test
  void theSignatureIsAStandardHmac() {
    assertThat(HexFormat.of().formatHex(signer.sign(bytes("ab"), bytes("_cd_"), 1, 2)))
        .isEqualTo("a0a8276687bb3fc94864fc98886576b502ba0251ca9b81f4d1431ccdd7fdf14c");
  }

  @Test
  void aSignatureFitsOneKeyOneNameAndOneBody() {
    byte[] mac = signer.sign(bytes("ab"), bytes("cd"), 0, 2);
    assertThat(signer.verify(bytes("ab"), bytes("_cd"), 1, 2, mac, 0)).isTrue();
    assertThat(signer.verify(bytes("ax"), bytes("cd"), 0, 2, mac, 0)).isFalse();
    assertThat(signer.verify(bytes("ab"), bytes("cx"), 0, 2, mac, 0)).isFalse();
    assertThat(signer.verify(bytes("a"), bytes("bcd"), 0, 3, mac, 0)).isFalse();
    assertThat(signer.verify(bytes("ab"), bytes("cd"), 0, -1, mac, 0)).isFalse();
    assertThat(signer.verify(bytes("ab"), bytes("cd"), 0, 2, mac, 1)).isFalse();
    assertThat(signer("other").verify(bytes("ab"), bytes("cd"), 0, 2, mac, 0)).isFalse();
  }
}
