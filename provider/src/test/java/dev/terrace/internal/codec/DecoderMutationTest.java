package dev.terrace.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

final class DecoderMutationTest {

  static byte[] mutate(byte[] original, Random random) {
    byte[] bytes = original.clone();
    for (int edits = 1 + random.nextInt(3); edits > 0 && bytes.length > 0; edits--) {
      int at = random.nextInt(bytes.length);
      switch (random.nextInt(6)) {
        case 0 -> bytes = Arrays.copyOf(bytes, random.nextInt(bytes.length + 3));
        case 1 -> bytes[at] = 0x7F;
        case 2 -> Arrays.fill(bytes, at, Math.min(at + 4, bytes.length), (byte) 0xFF);
        case 3 -> bytes[at] = bytes[random.nextInt(bytes.length)];
        default -> bytes[at] = (byte) (bytes[at] ^ (1 << random.nextInt(8)));
      }
    }
    return bytes;
  }

  @ParameterizedTest
  @ValueSource(strings = {"java", "json", "fory"})
  void mutatedBytesGiveAValueOrAreUndecodable(String name) throws Exception {
    ValueCodec codec = Options.of(name).allow("dev.terrace.**").values();
    Random random = new Random(5);
    int refused = 0;
    for (Object value : ValueCodecTest.values()) {
      for (int i = 0; i < 200; i++) {
        boolean key = i % 4 == 0;
        byte[] bytes = mutate(key ? codec.encodeKey(value) : codec.encode(value), random);
        try {
          assertThat(key ? codec.decodeKey(bytes, 0, bytes.length) : Samples.decode(codec, bytes))
              .isNotNull();
        } catch (UndecodableException e) {
          assertThat(e.getMessage()).doesNotContain("OutOfMemoryError");
          refused++;
        }
      }
      // A failed read must leave nothing behind that spoils the next one.
      assertThat(Samples.decode(codec, codec.encode(value)))
          .usingRecursiveComparison()
          .isEqualTo(value);
    }
    assertThat(refused).isGreaterThan(2_500);
  }
}
