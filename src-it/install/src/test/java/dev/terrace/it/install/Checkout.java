package dev.terrace.it.install;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A tree of Terrace's sources. */
record Checkout(Path root) {
  static final String VERSION = System.getProperty("it.version");

  /** The one whose build runs these tests. */
  static final Checkout CURRENT = new Checkout(Path.of("../..").toAbsolutePath().normalize());

  static String jarName(String suffix) {
    return "terrace-jcache-" + VERSION + suffix + ".jar";
  }

  Path jar(String suffix) {
    return root.resolve("provider/target").resolve(jarName(suffix));
  }

  /** Returns the first group of the pattern's first match in a file. */
  String find(String file, String pattern) throws IOException {
    Matcher found = Pattern.compile(pattern).matcher(Files.readString(root.resolve(file)));
    assertThat(found.find()).as("%s in %s", pattern, file).isTrue();
    return found.group(1);
  }

  String firstBlock(String file, String language) throws IOException {
    return find(file, "(?s)```" + language + "\n(.*?)```");
  }

  /** Copies what a clone would hold once all changes were committed. */
  Checkout copyTo(Path folder) throws IOException, InterruptedException {
    for (Path file : sources()) {
      Path copy = folder.resolve(root.relativize(file));
      Files.createDirectories(copy.getParent());
      Files.copy(file, copy);
    }
    return new Checkout(folder);
  }

  private List<Path> sources() throws IOException, InterruptedException {
    try {
      return Files.exists(root.resolve(".git")) ? knownToGit() : outsideTargets();
    } catch (IOException gitIsUnusable) {
      return outsideTargets();
    }
  }

  private List<Path> knownToGit() throws IOException, InterruptedException {
    ProcessBuilder git =
        new ProcessBuilder("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard");
    return Stream.of(Output.of(git.directory(root.toFile())).out().split("\0", -1))
        .distinct()
        .map(root::resolve)
        .filter(Files::isRegularFile)
        .toList();
  }

  private List<Path> outsideTargets() throws IOException {
    List<Path> files = new ArrayList<>();
    Files.walkFileTree(
        root,
        new SimpleFileVisitor<>() {
          @Override
          public FileVisitResult preVisitDirectory(Path folder, BasicFileAttributes attributes) {
            boolean built =
                folder.endsWith("target") && Files.exists(folder.resolveSibling("pom.xml"));
            return built ? FileVisitResult.SKIP_SUBTREE : FileVisitResult.CONTINUE;
          }

          @Override
          public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) {
            files.add(file);
            return FileVisitResult.CONTINUE;
          }
        });
    return files;
  }
}
