package dev.terrace.it.freshness;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import dev.terrace.it.Nodes;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Holds the manual to the code. A Java block must be an excerpt of an example, a whole class, or
 * statements that compile with a {@code manager} and a {@code cache} at hand.
 */
class SnippetsTest {
  private static final Path ROOT = Path.of("../..");
  private static final List<String> PAGES =
      List.of(
          "README.md",
          "docs/freshness.md",
          "docs/dependencies.md",
          "docs/what-is-kept.md",
          "docs/disk.md",
          "docs/statistics.md");
  private static final String PACKAGES =
      "dev.terrace dev.terrace.spi java.time java.util java.util.concurrent javax.cache"
          + " javax.cache.configuration javax.cache.integration";
  private static final Pattern IMPORT = Pattern.compile("(?m)^import .*;$");

  @Test
  void javaBlocksCompile(@TempDir Path folder) throws IOException {
    String examples = examples();
    List<String> arguments =
        new ArrayList<>(List.of("-proc:none", "-encoding", "UTF-8", "-d", folder.toString()));
    arguments.addAll(List.of("-cp", System.getProperty("java.class.path")));
    for (String block : blocks("java")) {
      String body = IMPORT.matcher(block).replaceAll("");
      Matcher whole = Pattern.compile("(?m)^public (?:final )?class (\\w+)").matcher(block);
      if (examples.contains(squeezed(body))) {
        continue;
      }
      if (whole.find()) {
        arguments.add(
            Files.writeString(folder.resolve(whole.group(1) + ".java"), block).toString());
      } else {
        String name = "Snippet" + arguments.size();
        String source =
            """
            import %s.*;
            %s
            class %s {
              TerraceCacheManager manager;
              TerraceCache<String, String> cache;
              void run() throws Exception {
            %s}}
            """
                .formatted(
                    PACKAGES.replace(" ", ".*; import "),
                    IMPORT.matcher(block).results().map(MatchResult::group).collect(joining()),
                    name,
                    body);
        arguments.add(Files.writeString(folder.resolve(name + ".java"), source).toString());
      }
    }
    ByteArrayOutputStream errors = new ByteArrayOutputStream();
    int status =
        ToolProvider.getSystemJavaCompiler()
            .run(null, errors, errors, arguments.toArray(String[]::new));

    assertThat(status).as(errors.toString(UTF_8)).isZero();
  }

  @Test
  void settingsAreKnown() throws IOException {
    for (String block : blocks("properties")) {
      // Without its address, a node checks the settings and connects to nothing.
      String[] settings =
          block
              .lines()
              .filter(line -> line.startsWith("terrace.") && !line.startsWith("terrace.redis."))
              .map(line -> line.substring("terrace.".length()).replaceFirst(" *= *", "="))
              .toArray(String[]::new);
      try (Nodes nodes = new Nodes()) {
        assertThatCode(() -> nodes.open("", settings)).as(block).doesNotThrowAnyException();
      }
    }
  }

  private static List<String> blocks(String language) throws IOException {
    Pattern fenced = Pattern.compile("(?ms)^```" + language + "\\R(.*?)^```");
    List<String> blocks = new ArrayList<>();
    for (Path page : PAGES.stream().map(ROOT::resolve).toList()) {
      fenced.matcher(Files.readString(page)).results().forEach(each -> blocks.add(each.group(1)));
    }
    assertThat(blocks).isNotEmpty();
    return blocks;
  }

  private static String examples() throws IOException {
    StringBuilder all = new StringBuilder();
    try (Stream<Path> files = Files.walk(ROOT.resolve("examples"))) {
      for (Path file : files.filter(each -> each.toString().endsWith(".java")).toList()) {
        all.append(squeezed(Files.readString(file)));
      }
    }
    return all.toString();
  }

  private static String squeezed(String code) {
    return code.replaceAll("\\s+", "");
  }
}
