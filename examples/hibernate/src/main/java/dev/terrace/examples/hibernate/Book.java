package dev.terrace.examples.hibernate;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import org.hibernate.annotations.Cache;
import org.hibernate.annotations.CacheConcurrencyStrategy;

@Entity
@Cache(usage = CacheConcurrencyStrategy.READ_WRITE)
class Book {
  @Id long id;
  String title = "";

  Book() {}

  Book(long id, String title) {
    this.id = id;
    this.title = title;
  }
}
