package example.csv;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.terrace.TerraceCache;
import dev.terrace.TerraceEntry;
import dev.terrace.TerraceStatistics;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import javax.cache.integration.CacheLoaderException;
import org.springframework.http.HttpStatus;
import org.springframework.http.ProblemDetail;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ResponseStatusException;

/** Reads and changes the cache. Nothing here writes to the file. */
@RestController
final class CacheController {
  private static final int MAX_VALUE_BYTES = 1 << 20;

  record Answer(String key, String value, String source) {}

  private final TerraceCache<String, String> rows;

  CacheController(TerraceCache<String, String> rows) {
    this.rows = rows;
  }

  @GetMapping("/api/cache/{key}")
  Answer get(@PathVariable String key) {
    TerraceEntry<String, String> entry = rows.getEntry(key);
    if (entry == null) {
      throw new ResponseStatusException(
          HttpStatus.NOT_FOUND, "Neither the cache nor the file has this key");
    }
    return new Answer(key, entry.getValue(), entry.source());
  }

  @PutMapping("/api/cache/{key}")
  @ResponseStatus(HttpStatus.NO_CONTENT)
  void put(@PathVariable String key, InputStream body) throws IOException {
    byte[] bytes = body.readNBytes(MAX_VALUE_BYTES + 1);
    if (bytes.length > MAX_VALUE_BYTES) {
      throw new ResponseStatusException(HttpStatus.CONTENT_TOO_LARGE, "A value is at most 1 MB");
    }
    try {
      rows.put(key, UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString());
    } catch (CharacterCodingException e) {
      throw new ResponseStatusException(HttpStatus.BAD_REQUEST, "A value must be UTF-8 text", e);
    }
  }

  @DeleteMapping("/api/cache/{key}")
  @ResponseStatus(HttpStatus.NO_CONTENT)
  void delete(@PathVariable String key) {
    rows.remove(key);
  }

  @GetMapping("/api/statistics")
  TerraceStatistics statistics() {
    return rows.statistics();
  }

  @ExceptionHandler
  ProblemDetail unreadableFile(CacheLoaderException e) {
    return ProblemDetail.forStatusAndDetail(HttpStatus.INTERNAL_SERVER_ERROR, e.getMessage());
  }
}
