package dev.terrace.it.micrometer;

import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.util.Arrays;
import java.util.List;

/** The samples in the text that a Prometheus server would be sent. */
record Scrape(List<String> samples) {
  static PrometheusMeterRegistry registry() {
    return new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  }

  static Scrape of(PrometheusMeterRegistry registry) {
    return new Scrape(registry.scrape().lines().filter(line -> !line.startsWith("#")).toList());
  }

  /** The samples with this name and at least these labels, each given as {@code key=value}. */
  List<String> find(String name, String... labels) {
    return samples.stream()
        .filter(line -> line.startsWith(name + "{"))
        .filter(line -> Arrays.stream(labels).allMatch(label -> has(line, label)))
        .toList();
  }

  double value(String name, String... labels) {
    List<String> found = find(name, labels);
    assertThat(found).as("%s%s in %s", name, List.of(labels), samples).hasSize(1);
    return Double.parseDouble(found.get(0).substring(found.get(0).lastIndexOf(' ') + 1));
  }

  private static boolean has(String line, String label) {
    String quoted = label.replaceFirst("=", "=\"") + "\"";
    return line.contains("{" + quoted) || line.contains("," + quoted);
  }
}
