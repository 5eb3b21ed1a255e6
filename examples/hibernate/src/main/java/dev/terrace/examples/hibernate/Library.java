package dev.terrace.examples.hibernate;

import jakarta.persistence.Persistence;
import java.util.List;
import java.util.function.Function;
import org.hibernate.Session;
import org.hibernate.SessionFactory;

/** Reads and changes a book, and prints how many SQL statements each transaction took. */
public final class Library {
  private Library() {}

  public static void main(String[] arguments) {
    try (SessionFactory factory =
        Persistence.createEntityManagerFactory("library").unwrap(SessionFactory.class)) {
      // The database is new, but Redis may still hold the rows of an earlier run.
      factory.getCache().evictAllRegions();
      factory.inTransaction(session -> session.persist(new Book(1, "Emma")));

      show(factory, "find", session -> book(session).title);
      show(factory, "query", Library::titles);
      show(factory, "query again", Library::titles);
      show(factory, "rename", session -> book(session).title = "Persuasion");
      show(factory, "find", session -> book(session).title);
      show(factory, "query", Library::titles);
    }
  }

  private static Book book(Session session) {
    return session.find(Book.class, 1L);
  }

  private static List<String> titles(Session session) {
    return session.createQuery("select title from Book", String.class).setCacheable(true).list();
  }

  private static void show(SessionFactory factory, String step, Function<Session, Object> work) {
    long before = factory.getStatistics().getPrepareStatementCount();
    Object result = factory.fromTransaction(work);
    long statements = factory.getStatistics().getPrepareStatementCount() - before;
    System.out.println(step + ": " + result + " (" + statements + " SQL)");
  }
}
