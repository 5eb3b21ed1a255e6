package dev.terrace.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** The saved figures, and the table and chart made from them. */
final class Results {
  private final Path directory;
  private final Path file;
  private final List<Figure> figures = new ArrayList<>();

  Results(Path directory) throws IOException {
    this.directory = directory;
    this.file = directory.resolve("results.tsv");
    if (Files.exists(file)) {
      figures.addAll(Figure.read(file));
    }
  }

  void replace(Group group, List<Figure> fresh) throws IOException {
    figures.removeIf(figure -> figure.group().equals(group.label()));
    figures.addAll(fresh);
    figures.sort(Comparator.comparingInt(figure -> Group.labels().indexOf(figure.group())));
    Figure.write(file, figures);
  }

  /** Writes the table and the chart, and returns their figures. */
  List<Figure> publish() throws IOException {
    Files.writeString(directory.resolve("results.md"), Table.of(figures));
    Files.writeString(directory.resolve("results.svg"), Chart.of(figures));
    return List.copyOf(figures);
  }

  List<Figure> withSavedPeers(List<Figure> fresh) {
    List<Figure> all = new ArrayList<>(fresh);
    for (Figure saved : figures) {
      if (fresh.stream().noneMatch(own -> own.isFor(saved) && own.side().equals(saved.side()))) {
        all.add(saved);
      }
    }
    return all;
  }
}
