package dev.terrace.it.install;

import static dev.terrace.it.install.Checkout.CURRENT;
import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.abort;

import dev.terrace.fixture.JavaHomes;
import dev.terrace.fixture.RedisServer;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.spi.ToolProvider;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Follows the README: installs a fresh copy of the sources, and uses it from another project. */
final class InstallationTest {
  /** Far from any likely zone of the first build, since zip files hold local times. */
  private static final String ODD_ZONE = "Pacific/Chatham";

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
        <dependencies>%s</dependencies>
      </project>
      """;

  @TempDir static Path scratch;
  private static PrivateMaven maven;
  private static String snippet;
  private static Path classes;
  private static String libraries;

  @BeforeAll
  static void installAndBuildAProject() throws Exception {
    maven = new PrivateMaven(scratch.resolve("repository"));
    Checkout clone = CURRENT.copyTo(scratch.resolve("clone"));
    String install = clone.find("README.md", "(?m)^mvn (install[^#\n]*)");
    maven.run(clone.root(), ODD_ZONE, install.strip().split(" +", -1));

    Path project = scratch.resolve("hello");
    snippet = clone.firstBlock("README.md", "java");
    write(project.resolve("src/main/java/Hello.java"), snippet);
    write(project.resolve("pom.xml"), POM.formatted(clone.firstBlock("README.md", "xml")));
    write(project.resolve(".mvn/jvm.config"), "-XX:TieredStopAtLevel=1");
    maven.run(
        project,
        "UTC",
        goal("compiler", "compile"),
        goal("dependency", "build-classpath"),
        "-Dmdep.outputFile=class-path.txt");
    classes = project.resolve("target/classes");
    libraries = Files.readString(project.resolve("class-path.txt")).strip();
  }

  @AfterAll
  static void unlink() throws IOException {
    maven.close();
  }

  @Test
  void theDependencyBringsOnlyThese() {
    assertThat(List.of(libraries.split(File.pathSeparator, -1)))
        .contains(maven.installedJar("").toString())
        .map(jar -> Path.of(jar).getParent().getParent().getFileName().toString())
        .containsExactlyInAnyOrder(
            "terrace-jcache",
            "cache-api",
            "caffeine",
            "error_prone_annotations",
            "jspecify",
            "slf4j-api");
  }

  @Test
  void theSnippetRunsOnTwoNodesWithoutWarnings() throws Exception {
    runsOnTwoNodes("-cp", classes + File.pathSeparator + libraries, "Hello");
  }

  @Test
  void theSnippetRunsAsAModule() throws Exception {
    String requires = CURRENT.find("README.md", "`(requires dev\\.terrace;[^`]*)`");
    Path descriptor = scratch.resolve("module/module-info.java");
    Path source = scratch.resolve("module/hello/Hello.java");
    write(descriptor, "module hello { " + requires + " }");
    write(source, "package hello;\n" + snippet);
    Path module = scratch.resolve("module-classes");
    String[] options = {"-p", libraries, "-d", module + "", descriptor + "", source + ""};
    assertThat(ToolProvider.findFirst("javac").orElseThrow().run(System.out, System.err, options))
        .isZero();

    runsOnTwoNodes("-p", module + File.pathSeparator + libraries, "-m", "hello/hello.Hello");
  }

  @Test
  void theCommandLineRunsOnTheNewerJavaWithoutWarnings() throws Exception {
    try (RedisServer redis = RedisServer.start()) {
      String jar = maven.installedJar("-cli").toString();
      Output doctor = Output.ofNode(nextJava(), redis.uri(), "-jar", jar, "doctor");
      assertThat(doctor.out()).containsPattern("OK +invalidation");
      assertThat(doctor.err()).isEmpty();
    }
  }

  @Test
  void theSourcesAreInstalled() throws IOException {
    assertThat(checksums(maven.installedJar("-sources")))
        .containsKeys("dev/terrace/TerraceCache.java", "dev/terrace/internal/log/Loggers.java");
  }

  @Test
  void theJavadocIsInstalledAndCoversOnlyThePublicPackages() throws IOException {
    assertThat(checksums(maven.installedJar("-javadoc")).keySet())
        .contains("dev/terrace/TerraceCache.html", "dev/terrace/spi/Tier.html")
        .noneMatch(name -> name.contains("internal"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "-cli"})
  void theJarEqualsThatOfTheRunningBuild(String suffix) throws IOException {
    assertSameBytes(maven.installedJar(suffix), CURRENT.jar(suffix));
  }

  /** The running build stops short of these two, so they are built once more. */
  @Test
  void theSourcesAndJavadocAreReproducible() throws Exception {
    Checkout other = CURRENT.copyTo(scratch.resolve("another clone"));
    maven.run(
        other.root(), "UTC", "-pl", "provider", "source:jar-no-fork@source", "javadoc:jar@javadoc");
    assertSameBytes(maven.installedJar("-sources"), other.jar("-sources"));
    assertSameBytes(maven.installedJar("-javadoc"), other.jar("-javadoc"));
  }

  private static void runsOnTwoNodes(String... arguments) throws Exception {
    try (RedisServer redis = RedisServer.start()) {
      assertThat(Output.ofNode(JavaHomes.current(), redis.uri(), arguments))
          .isEqualTo(new Output("Hello, stored here\n", ""));
      assertThat(Output.ofNode(nextJava(), redis.uri(), arguments))
          .isEqualTo(new Output("Hello, from another node\n", ""));
    }
  }

  private static void assertSameBytes(Path jar, Path other) throws IOException {
    Map<String, Long> ours = checksums(jar);
    Map<String, Long> theirs = checksums(other);
    Map<String, Long> differing = new TreeMap<>(ours);
    differing.putAll(theirs);
    differing.keySet().removeIf(name -> Objects.equals(ours.get(name), theirs.get(name)));
    assertThat(differing.keySet())
        .as("entries that differ in %s (mvn clean removes those of earlier builds)", other)
        .isEmpty();
    assertThat(Files.mismatch(jar, other)).as("first byte that differs in %s", other).isNegative();
  }

  private static Map<String, Long> checksums(Path jar) throws IOException {
    try (ZipFile zip = new ZipFile(jar.toFile())) {
      return zip.stream().collect(toMap(ZipEntry::getName, ZipEntry::getCrc));
    }
  }

  /** Names a goal in the version that Terrace's build uses, which Maven has downloaded already. */
  private static String goal(String plugin, String goal) throws IOException {
    String artifact = "maven-" + plugin + "-plugin";
    String version = CURRENT.find("pom.xml", artifact + "</artifactId>\\s*<version>(.*?)<");
    return String.join(":", "org.apache.maven.plugins", artifact, version, goal);
  }

  private static void write(Path file, String text) throws IOException {
    Files.createDirectories(file.getParent());
    Files.writeString(file, text);
  }

  private static Path nextJava() {
    return JavaHomes.next().orElseGet(() -> abort("Install Java 21 or later, or set it.java.next"));
  }
}
