package example.csv;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.charset.Charset;
import java.util.List;
import java.util.Map;
import javax.cache.integration.CacheLoaderException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.core.io.ClassPathResource;

class CsvFileTest {
  private static final String PLAIN = "key,value\nch,Zürich\nde,\"a, b; \"\"c\"\"\nd\"\n";
  private static final Map<String, String> ROWS = Map.of("ch", "Zürich", "de", "a, b; \"c\"\nd");

  private static Map<String, String> read(byte[] bytes, Charset charset) {
    return new CsvFile(new ByteArrayResource(bytes), charset).read();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        PLAIN,
        "\uFEFFkey,value\r\nch,Zürich\r\nde,\"a, b; \"\"c\"\"\r\nd\"",
        "sep=;\r\"Key\";\"Value\"\rch;Zürich\rde;\"a, b; \"\"c\"\"\rd\"\r",
        "Cities,,\n,,\n VALUE ,Key\u00A0,\nZu\u0308rich\u00A0, ch,\n,,\n\n\"a, b; \"\"c\"\"\nd\",de,\n",
        "\tkey\tvalue\tnote\n\tch\tZürich\t\n\tde\t\"a, b; \"\"c\"\"\nd\"\tx\n"
      })
  void readsWhatSpreadsheetsSave(String text) {
    assertThat(read(text.getBytes(UTF_8), UTF_8)).isEqualTo(ROWS);
  }

  @Test
  void followsTheByteOrderMark() {
    assertThat(read(("\uFEFF" + PLAIN).getBytes(UTF_16LE), UTF_8)).isEqualTo(ROWS);
  }

  @Test
  void asksForTheCodePageInsteadOfGuessing() {
    Charset windows = Charset.forName("windows-1252");
    assertThatThrownBy(() -> read(PLAIN.getBytes(windows), UTF_8))
        .hasMessageContaining("csv.charset");
    assertThat(read(PLAIN.getBytes(windows), windows)).isEqualTo(ROWS);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          id,name/1,a            | no row names the columns
          key,value,key/a,1,b    | two columns are named 'key'
          key,value/a,1//a,2     | row 4 repeats the key 'a'
          key,value/a            | row 2 needs a key and a value
          key,value/,1           | row 2 needs a key and a value
          key,value/a,one, two   | row 2 has more cells
          key,value/a,"open/b,2  | (startline 2) EOF
          """)
  void namesWhatIsWrong(String lines, String message) {
    assertThatThrownBy(() -> read(lines.replace('/', '\n').getBytes(UTF_8), UTF_8))
        .isInstanceOf(CacheLoaderException.class)
        .hasMessageContaining(message);
  }

  @Test
  void refusesAHugeFile() {
    assertThatThrownBy(() -> read(new byte[(16 << 20) + 1], UTF_8)).hasMessageContaining("16 MB");
  }

  @Test
  void loadsOnlyTheKeysThatTheSampleHas() {
    CsvLoader loader = new CsvLoader(new CsvFile(new ClassPathResource("data.csv"), UTF_8));
    assertThat(loader.loadAll(List.of("de", "nowhere")))
        .isEqualTo(Map.of("de", "Berlin, on the Spree"));
  }
}
