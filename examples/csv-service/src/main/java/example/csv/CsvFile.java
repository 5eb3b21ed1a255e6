package example.csv;

import static org.apache.commons.io.ByteOrderMark.UTF_16BE;
import static org.apache.commons.io.ByteOrderMark.UTF_16LE;
import static org.apache.commons.io.ByteOrderMark.UTF_32BE;
import static org.apache.commons.io.ByteOrderMark.UTF_32LE;
import static org.apache.commons.io.ByteOrderMark.UTF_8;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.text.Normalizer;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import javax.cache.integration.CacheLoaderException;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.apache.commons.io.input.BOMInputStream;
import org.springframework.core.io.Resource;

/**
 * A table with the columns {@code key} and {@code value}, as typed or as a spreadsheet saves it.
 *
 * @param charset the encoding, unless the file starts with a byte-order mark
 */
record CsvFile(Resource resource, Charset charset) {
  private static final int MAX_BYTES = 16 << 20;
  private static final Pattern PADDING = Pattern.compile("^[\\h\\v]++|(?<![\\h\\v])[\\h\\v]++$");

  Map<String, String> read() {
    try {
      String text = text();
      // The separator is the one with which some row is the header. Rows above it are a title.
      for (char separator : new char[] {',', ';', '\t', '|'}) {
        try (CSVParser parser = CSVParser.parse(text, format(separator))) {
          Iterator<CSVRecord> records = parser.iterator();
          List<String> header = header(records);
          if (!header.isEmpty()) {
            return rows(header, records);
          }
        }
      }
      throw problem("no row names the columns 'key' and 'value'");
    } catch (IOException | UncheckedIOException e) {
      throw new CacheLoaderException(resource.getFilename() + ": " + e.getMessage(), e);
    }
  }

  private String text() throws IOException {
    try (BOMInputStream in =
        BOMInputStream.builder()
            .setInputStream(resource.getInputStream())
            .setByteOrderMarks(UTF_8, UTF_16LE, UTF_16BE, UTF_32LE, UTF_32BE)
            .get()) {
      Charset actual = in.hasBOM() ? Charset.forName(in.getBOMCharsetName()) : charset;
      byte[] bytes = in.readNBytes(MAX_BYTES + 1);
      if (bytes.length > MAX_BYTES) {
        throw problem("it is larger than 16 MB");
      }
      try {
        String text = actual.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
        return Normalizer.normalize(text, Normalizer.Form.NFC).replaceAll("\r\n?", "\n");
      } catch (CharacterCodingException e) {
        throw problem(
            "it is not "
                + actual
                + ". Save it as UTF-8, or set csv.charset, as in --csv.charset=windows-1252");
      }
    }
  }

  private static CSVFormat format(char separator) {
    // Not EXCEL, which lets an unclosed quote swallow the rest of the file.
    return CSVFormat.RFC4180
        .builder()
        .setDelimiter(separator)
        .setIgnoreSurroundingSpaces(true)
        .get();
  }

  private static List<String> header(Iterator<CSVRecord> records) {
    try {
      while (records.hasNext()) {
        List<String> names =
            cells(records.next()).stream().map(name -> name.toLowerCase(Locale.ROOT)).toList();
        if (names.contains("key") && names.contains("value")) {
          return names;
        }
      }
      return List.of();
    } catch (UncheckedIOException wrongSeparator) {
      return List.of();
    }
  }

  private Map<String, String> rows(List<String> header, Iterator<CSVRecord> records) {
    int keyAt = column(header, "key");
    int valueAt = column(header, "value");
    Map<String, String> rows = new LinkedHashMap<>();
    while (records.hasNext()) {
      CSVRecord record = records.next();
      List<String> cells = cells(record);
      if (cells.stream().allMatch(String::isEmpty)) {
        continue;
      }
      String row = "row " + record.getRecordNumber();
      if (cells.size() <= Math.max(keyAt, valueAt) || cells.get(keyAt).isEmpty()) {
        throw problem(row + " needs a key and a value");
      }
      if (!cells.stream().skip(header.size()).allMatch(String::isEmpty)) {
        throw problem(
            row + " has more cells than the header. Quote a value that holds the separator");
      }
      if (rows.put(cells.get(keyAt), cells.get(valueAt)) != null) {
        throw problem(row + " repeats the key '" + cells.get(keyAt) + "'");
      }
    }
    return rows;
  }

  private int column(List<String> header, String name) {
    if (header.indexOf(name) != header.lastIndexOf(name)) {
      throw problem("two columns are named '" + name + "'");
    }
    return header.indexOf(name);
  }

  private static List<String> cells(CSVRecord record) {
    return record.stream().map(cell -> PADDING.matcher(cell).replaceAll("")).toList();
  }

  private CacheLoaderException problem(String what) {
    return new CacheLoaderException(resource.getFilename() + ": " + what);
  }
}
