package dev.terrace.it.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.abort;

import dev.terrace.fixture.JavaHomes;
import dev.terrace.fixture.RedisServer;
import java.io.File;
import java.io.IOException;
import java.lang.module.ModuleFinder;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Follows the README from a project outside the checkout. Terrace is installed in a repository of
 * the test's own, which takes all else from the local one, so nothing is downloaded or left behind.
 */
@Tag("process")
final class InstallationTest {
  private static final Path REPOSITORY = Path.of("target/repository").toAbsolutePath();

  private static final String SETTINGS =
      """
      <settings>
        <localRepository>%s</localRepository>
        <mirrors>
          <mirror><id>outer</id><mirrorOf>*</mirrorOf><url>%s</url></mirror>
        </mirrors>
      </settings>
      """;

  private static final String POM =
      """
      <project xmlns="http://maven.apache.org/POM/4.0.0">
        <modelVersion>4.0.0</modelVersion>
        <groupId>example</groupId>
        <artifactId>hello</artifactId>
        <version>1</version>
        <properties>
          <maven.compiler.release>17</maven.compiler.release>
          <maven.compiler.failOnWarning>true</maven.compiler.failOnWarning>
          <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding>
        </properties>
        <dependencies>
          <dependency>
            <groupId>dev.terrace</groupId>
            <artifactId>terrace-jcache</artifactId>
            <version>%s</version>
          </dependency>
          <dependency>
            <groupId>org.slf4j</groupId>
            <artifactId>slf4j-simple</artifactId>
            <version>%s</version>
          </dependency>
        </dependencies>
      </project>
      """;

  @TempDir Path project;

  @Test
  void theReadmesFirstSnippetRunsOnTwoNodes() throws IOException {
    install("terrace-parent", "pom", Run.CHECKOUT.resolve("pom.xml"));
    install("terrace-jcache", "pom", Run.CHECKOUT.resolve("provider/pom.xml"));
    install("terrace-jcache", "jar", Run.jar(""));
    String snippet = find("(?s)```java\n(.*?)```", "README.md");
    String main = snippet.replaceFirst("(?s).*?public class (\\w+).*", "$1");
    Path sources = Files.createDirectories(project.resolve("src/main/java"));
    Files.writeString(sources.resolve(main + ".java"), snippet);

    String libraries = build();

    assertThat(List.of(libraries.split(File.pathSeparator, -1)))
        .map(jar -> Path.of(jar).getParent().getParent().getFileName().toString())
        .containsExactlyInAnyOrder(
            "terrace-jcache",
            "cache-api",
            "caffeine",
            "error_prone_annotations",
            "jspecify",
            "slf4j-api",
            "slf4j-simple");
    String classPath = project.resolve("target/classes") + File.pathSeparator + libraries;
    try (RedisServer redis = RedisServer.start()) {
      assertThat(run(JavaHomes.current(), redis, "-cp", classPath, main))
          .isEqualTo("Hello, stored here\n");
      assertThat(run(nextJava(), redis, "-cp", classPath, main))
          .isEqualTo("Hello, from another node\n");
    }
  }

  @Test
  void theLibraryHasAModuleNameAndNoPicocli() throws IOException {
    assertThat(ModuleFinder.of(Run.jar("")).find("dev.terrace")).isPresent();
    try (JarFile jar = new JarFile(Run.jar("").toFile())) {
      assertThat(jar.stream().map(JarEntry::getName).filter(name -> name.endsWith(".class")))
          .allMatch(name -> name.startsWith("dev/terrace/") && !name.contains("picocli"));
    }
  }

  @Test
  void theCommandLineRunsOnTheNewerJavaWithoutWarnings() {
    try (RedisServer redis = RedisServer.start()) {
      String jar = Run.jar("-cli").toString();
      assertThat(run(nextJava(), redis, "-jar", jar, "doctor")).containsPattern("OK +invalidation");
    }
  }

  private static void install(String artifact, String type, Path file) throws IOException {
    Path folder = REPOSITORY.resolve(Path.of("dev/terrace", artifact, Run.VERSION));
    Files.copy(
        file,
        Files.createDirectories(folder).resolve(artifact + "-" + Run.VERSION + "." + type),
        StandardCopyOption.REPLACE_EXISTING);
  }

  /** Compiles the project, and returns the class path that Maven resolves for it. */
  private String build() throws IOException {
    Path pom =
        Files.writeString(
            project.resolve("pom.xml"),
            POM.formatted(Run.VERSION, System.getProperty("it.slf4j.version")));
    URI outer = Path.of(System.getProperty("it.maven.repository")).toUri();
    Path settings =
        Files.writeString(
            project.resolve("settings.xml"), SETTINGS.formatted(xml(REPOSITORY), xml(outer)));
    Path classPath = project.resolve("class-path.txt");
    String compiler = find("(?s)maven-compiler-plugin</artifactId>\\s*<version>(.*?)<", "pom.xml");
    String dependency = System.getProperty("it.dependency-plugin.version");
    List<String> command =
        List.of(
            Path.of(System.getProperty("it.maven.home"), "bin/mvn").toString(),
            "--batch-mode",
            "--quiet",
            "--lax-checksums",
            "--file=" + pom,
            "--settings=" + settings,
            "org.apache.maven.plugins:maven-compiler-plugin:" + compiler + ":compile",
            "org.apache.maven.plugins:maven-dependency-plugin:" + dependency + ":build-classpath",
            "-Dmdep.outputFile=" + classPath);
    Map<String, String> environment =
        Map.of("JAVA_HOME", JavaHomes.current() + "", "MAVEN_OPTS", "-XX:TieredStopAtLevel=1");
    new Run(command, environment, "").exits(0);
    return Files.readString(classPath).strip();
  }

  private static String xml(Object text) {
    return text.toString().replace("&", "&amp;").replace("<", "&lt;");
  }

  private static String find(String pattern, String file) throws IOException {
    Matcher found = Pattern.compile(pattern).matcher(Files.readString(Run.CHECKOUT.resolve(file)));
    assertThat(found.find()).as("%s in %s", pattern, file).isTrue();
    return found.group(1);
  }

  private static String run(Path javaHome, RedisServer redis, String... arguments) {
    List<String> command = new ArrayList<>(List.of(javaHome.resolve("bin/java").toString()));
    command.addAll(List.of(arguments));
    // On a busy machine the usual timeout would end in a warning about Redis.
    Map<String, String> environment =
        Map.of("TERRACE_REDIS_URI", redis.uri(), "TERRACE_REDIS_TIMEOUT", "30s");
    Run run = new Run(command, environment, "").exits(0);
    assertThat(run.err().lines()).allMatch(line -> line.contains("] INFO dev.terrace"));
    return run.out();
  }

  private static Path nextJava() {
    return JavaHomes.next().orElseGet(() -> abort("Install Java 21 or later, or set it.java.next"));
  }
}
