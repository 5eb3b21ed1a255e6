package dev.terrace.it.hibernate;

import static dev.terrace.it.hibernate.Answer.cached;
import static dev.terrace.it.hibernate.Answer.selected;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.terrace.it.hibernate.Model.Kind;
import dev.terrace.it.hibernate.Model.Product;
import dev.terrace.it.hibernate.Model.Rate;
import org.hibernate.Version;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What one JVM caches, the other finds; what one changes, the other sees. */
class TwoJvmsTest {
  private static OtherJvm otherJvm;

  @RegisterExtension final Deployment deployment = new Deployment();

  private Node here;
  private Node there;

  @AfterAll
  static void endOtherJvm() {
    if (otherJvm != null) {
      otherJvm.close();
    }
  }

  @Test
  void runsOnTheGenerationThatTheBuildNames() {
    assertThat(Version.getVersionString()).isEqualTo(System.getProperty("it.hibernate"));
  }

  @ParameterizedTest
  @CsvSource({
    "jcache, read-only", "jcache, nonstrict-read-write", "jcache, read-write",
    "terrace, read-only", "terrace, nonstrict-read-write", "terrace, read-write"
  })
  void nodesShareWhatTheyReadAndSeeWhatTheOtherWrites(String factory, String strategy) {
    if (otherJvm == null) {
      otherJvm = new OtherJvm(deployment.redis().uri());
    }
    String cachedAs = LocalNode.STRATEGY + "=" + strategy;
    here = deployment.node(factory, cachedAs);
    there = deployment.own(otherJvm.open(deployment.settings(factory, cachedAs)));
    Work enumHash = session -> Kind.TOY.hashCode();
    assertThat(there.run(enumHash)).isNotEqualTo(here.run(enumHash));

    sharesReads();
    if (strategy.equals("read-only")) {
      assertThatThrownBy(() -> here.run(Work.rename("new")))
          .hasStackTraceContaining("UnsupportedOperationException");
      there.eventually(Work.NAME, cached("old"));
    } else {
      seesUpdates();
    }
    seesBulkUpdates();
    seesInsertsAndDeletes();
  }

  private void sharesReads() {
    isShared(Work.NAME, "old");
    isShared(Work.TAGS, "[red]");
    isShared(Work.SHELF, "old");
    isShared(Work.RATE, "old");
    isShared(Work.NAMES, "[old]");
    isShared(
        session ->
            session
                .createQuery("from Product", Product.class)
                .setCacheable(true)
                .list()
                .get(0)
                .name,
        "old");
    deployment.sql("insert into Product (id, kind, code, name) values (9, 'BOOK', 'b-9', 'x')");
    isShared(Work.byCode("b-9"), "9");
    deployment.sql("delete from Product where id = 9");
  }

  private void isShared(Work read, String value) {
    assertThat(here.run(read)).isEqualTo(selected(value));
    assertThat(there.run(read)).isEqualTo(cached(value));
    assertThat(here.run(read)).isEqualTo(cached(value));
  }

  private void seesUpdates() {
    there.run(Work.rename("new"));
    assertThat(here.run(Work.NAMES)).isEqualTo(selected("[new]"));
    settles(Work.NAMES, "[new]");
    settles(Work.NAME, "new");

    there.run(session -> Work.product(session).tags.add("blue"));
    settles(Work.TAGS, "[blue, red]");
    there.run(session -> Work.shelf(session).label = "new");
    settles(Work.SHELF, "new");
    there.run(session -> session.find(Rate.class, Kind.TOY).label = "new");
    settles(Work.RATE, "new");

    settles(Work.byCode("b-1"), "1");
    there.run(session -> Work.product(session).code = "b-one");
    here.eventually(Work.byCode("b-1"), selected("null"));
    settles(Work.byCode("b-one"), "1");
  }

  private void seesBulkUpdates() {
    there.run(Work.renameInBulk("bulk"));
    assertThat(here.run(Work.NAMES)).isEqualTo(selected("[bulk]"));
    settles(Work.NAME, "bulk");

    there.run(
        session ->
            session.createNativeMutationQuery("update Rate set label = 'sql'").executeUpdate());
    settles(Work.RATE, "sql");
  }

  private void seesInsertsAndDeletes() {
    settles(Work.NAMES, "[bulk]");
    there.run(Work.insert(2, "second"));
    assertThat(here.run(Work.NAMES)).isEqualTo(selected("[bulk, second]"));

    settles(Work.NAME, "bulk");
    there.run(
        session -> {
          session.remove(Work.product(session));
          return "removed";
        });
    assertThat(here.run(Work.NAMES)).isEqualTo(selected("[second]"));
    here.eventually(session -> Work.product(session) == null, selected("true"));
  }

  /** Both nodes come to serve this value without SQL. */
  private void settles(Work read, String value) {
    here.eventually(read, cached(value));
    there.eventually(read, cached(value));
  }
}
