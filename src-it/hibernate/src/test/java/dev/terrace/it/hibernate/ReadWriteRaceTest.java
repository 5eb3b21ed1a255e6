package dev.terrace.it.hibernate;

import static dev.terrace.it.hibernate.Answer.cached;
import static dev.terrace.it.hibernate.Answer.selected;
import static dev.terrace.it.hibernate.Deployment.STOCK;
import static dev.terrace.it.hibernate.Deployment.TERRACE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.terrace.fixture.Fault;
import dev.terrace.fixture.FaultProxy;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** One node loads a row while another changes it. */
class ReadWriteRaceTest {
  private static final String NO_QUERIES = "hibernate.cache.use_query_cache=false";

  @RegisterExtension final Deployment deployment = new Deployment();

  @Test
  void theStockFactoryIsLeftWithTheOldRow() {
    assertThat(readAfterRace(STOCK)).isEqualTo(cached("old"));
  }

  @Test
  void terraceIsLeftWithTheNewRow() {
    assertThat(readAfterRace(TERRACE)).isEqualTo(cached("new"));
  }

  /** The loader has selected the row and found its slot empty. Then the writer commits. */
  private Answer readAfterRace(String factory) {
    FaultProxy proxy = deployment.proxy();
    Node loader = deployment.nodeAt(proxy.uri(), factory, NO_QUERIES);
    Node writer = deployment.node(factory, NO_QUERIES);
    CompletableFuture<Fault> emptySlot = new CompletableFuture<>();
    Work load =
        Work.NAME.afterItsSelect(
            () ->
                emptySlot.complete(
                    proxy.holdReply(
                        command -> command.mentions("products") && !command.mentions("changes"))));
    CompletableFuture<Answer> loaded = CompletableFuture.supplyAsync(() -> loader.run(load));
    CompletableFuture.anyOf(emptySlot, loaded).join();
    emptySlot.getNow(null).awaitHit();

    writer.run(Work.rename("new"));
    emptySlot.join().release();

    assertThat(loaded.join()).isEqualTo(selected("old"));
    return deployment.node(factory, NO_QUERIES).run(Work.NAME);
  }

  @Test
  void aBulkUpdateKeepsAnEarlierLoadOut() {
    Node loader = deployment.node(TERRACE);
    Node writer = deployment.node(TERRACE);

    Work load = Work.NAME.afterItsSelect(() -> writer.run(Work.renameInBulk("new")));
    assertThat(loader.run(load)).isEqualTo(selected("old"));

    assertThat(loader.run(Work.NAME)).isEqualTo(selected("new"));
    assertThat(writer.run(Work.NAME)).isEqualTo(cached("new"));
  }

  @Test
  void aDeleteKeepsAnEarlierLoadOut() {
    Node loader = deployment.node(TERRACE);
    Node writer = deployment.node(TERRACE);
    Work delete =
        session -> {
          session.remove(Work.shelf(session));
          return "removed";
        };

    assertThat(loader.run(Work.SHELF.afterItsSelect(() -> writer.run(delete))))
        .isEqualTo(selected("old"));

    assertThat(loader.run(session -> Work.shelf(session))).isEqualTo(selected("null"));
  }

  /** The flush stands for whatever ends a table's lock early, such as a minute going by. */
  @Test
  void aTransactionSeesItsOwnChangeAfterItsLockIsGone() {
    Node writer = deployment.node(TERRACE);
    Node reader = deployment.node(TERRACE);
    Work longTransaction =
        session -> {
          Work.rename("new").run(session);
          session.flush();
          deployment.redis().run(redis -> redis.flushAll());
          reader.eventually(Work.NAMES, cached("[old]"));
          return Work.NAMES.run(session);
        };

    assertThat(writer.run(longTransaction).value()).isEqualTo("[new]");
    reader.eventually(Work.NAMES, cached("[new]"));
  }

  @Test
  void nothingUncommittedIsCached() {
    Node writer = deployment.node(TERRACE);
    Node reader = deployment.node(TERRACE);
    Work rolledBack =
        session -> {
          Work.rename("dirty").run(session);
          session.flush();
          session.clear();
          assertThat(Work.NAME.run(session)).isEqualTo("dirty");
          assertThat(Work.NAMES.run(session)).hasToString("[dirty]");
          assertThat(reader.run(Work.NAME)).isEqualTo(selected("old"));
          assertThat(reader.run(Work.NAMES)).isEqualTo(selected("[old]"));
          assertThat(reader.run(Work.NAMES)).isEqualTo(selected("[old]"));
          throw new IllegalStateException("roll back");
        };

    assertThatThrownBy(() -> writer.run(rolledBack)).hasMessage("roll back");

    assertThat(writer.run(Work.NAME)).isEqualTo(selected("old"));
    assertThat(writer.run(Work.NAMES)).isEqualTo(selected("[old]"));
    reader.eventually(Work.NAME, cached("old"));
    reader.eventually(Work.NAMES, cached("[old]"));
  }
}
