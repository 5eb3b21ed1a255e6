package dev.terrace.it.hibernate;

import jakarta.persistence.CollectionTable;
import jakarta.persistence.ElementCollection;
import jakarta.persistence.Embeddable;
import jakarta.persistence.EmbeddedId;
import jakarta.persistence.Entity;
import jakarta.persistence.EnumType;
import jakarta.persistence.Enumerated;
import jakarta.persistence.Id;
import jakarta.persistence.JoinColumn;
import jakarta.persistence.Version;
import java.io.Serializable;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.hibernate.annotations.Cache;
import org.hibernate.annotations.CacheConcurrencyStrategy;
import org.hibernate.annotations.NaturalId;
import org.hibernate.annotations.NaturalIdCache;

/** The entities. Every kind of key holds an enum, whose hash differs between JVMs. */
final class Model {
  static final List<Class<?>> ENTITIES = List.of(Product.class, Shelf.class, Rate.class);

  /** Plain SQL, so that no cache hears of these rows. */
  static final String ROWS =
      """
      insert into Product (id, kind, code, name) values (1, 'BOOK', 'b-1', 'old');
      insert into Tags (product, tags) values (1, 'red');
      insert into Shelf (kind, aisle, label, version) values ('TOY', 'north', 'old', 0);
      insert into Rate (kind, label) values ('TOY', 'old');
      """;

  private Model() {}

  enum Kind {
    BOOK,
    TOY
  }

  @Entity(name = "Product")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE, region = "products")
  @NaturalIdCache(region = "codes")
  static class Product {
    @Id long id;

    @NaturalId(mutable = true)
    @Enumerated(EnumType.STRING)
    Kind kind;

    @NaturalId(mutable = true)
    String code;

    String name;

    @ElementCollection
    @CollectionTable(name = "Tags", joinColumns = @JoinColumn(name = "product"))
    @Cache(usage = CacheConcurrencyStrategy.READ_WRITE, region = "tags")
    Set<String> tags = new HashSet<>();
  }

  @Embeddable
  record Place(@Enumerated(EnumType.STRING) Kind kind, String aisle) implements Serializable {}

  @Entity(name = "Shelf")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE, region = "shelves")
  static class Shelf {
    @EmbeddedId Place place;
    @Version int version;
    String label;
  }

  @Entity(name = "Rate")
  @Cache(usage = CacheConcurrencyStrategy.READ_WRITE, region = "rates")
  static class Rate {
    @Id
    @Enumerated(EnumType.STRING)
    Kind kind;

    String label;
  }
}
