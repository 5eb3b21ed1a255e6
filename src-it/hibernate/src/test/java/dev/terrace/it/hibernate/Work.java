package dev.terrace.it.hibernate;

import dev.terrace.it.hibernate.Model.Kind;
import dev.terrace.it.hibernate.Model.Place;
import dev.terrace.it.hibernate.Model.Product;
import dev.terrace.it.hibernate.Model.Rate;
import dev.terrace.it.hibernate.Model.Shelf;
import java.io.Serializable;
import java.util.TreeSet;
import org.hibernate.Session;
import org.hibernate.SessionEventListener;

/** One transaction's work. Serializable, so that another JVM can run it. */
@FunctionalInterface
interface Work extends Serializable {
  Work NAME = session -> product(session) == null ? null : product(session).name;
  Work TAGS = session -> new TreeSet<>(product(session).tags);
  Work SHELF = session -> shelf(session).label;
  Work RATE = session -> session.find(Rate.class, Kind.TOY).label;

  /** Selects no entity, so its answer depends on the query cache alone. */
  Work NAMES =
      session ->
          session
              .createQuery("select name from Product where kind = :kind order by id", String.class)
              .setParameter("kind", Kind.BOOK)
              .setCacheable(true)
              .list();

  Object run(Session session);

  static Product product(Session session) {
    return session.find(Product.class, 1L);
  }

  static Shelf shelf(Session session) {
    return session.find(Shelf.class, new Place(Kind.TOY, "north"));
  }

  static Work rename(String name) {
    return session -> product(session).name = name;
  }

  static Work insert(long id, String name) {
    return session -> {
      Product product = new Product();
      product.id = id;
      product.kind = Kind.BOOK;
      product.code = "b-" + id;
      product.name = name;
      session.persist(product);
      return id;
    };
  }

  static Work renameInBulk(String name) {
    return session ->
        session
            .createMutationQuery("update Product set name = :name")
            .setParameter("name", name)
            .executeUpdate();
  }

  @SuppressWarnings("deprecation") // Its successor is not in Hibernate 6.
  static Work byCode(String code) {
    return session -> {
      Product product =
          session.byNaturalId(Product.class).using("kind", Kind.BOOK).using("code", code).load();
      return product == null ? null : product.id;
    };
  }

  /** Runs an action once the database has answered, and before Hibernate caches the answer. */
  default Work afterItsSelect(Runnable action) {
    return session -> {
      session.addEventListeners(
          new SessionEventListener() {
            private boolean done;

            @Override
            public void jdbcExecuteStatementEnd() {
              if (!done) {
                done = true;
                action.run();
              }
            }
          });
      return run(session);
    };
  }
}
