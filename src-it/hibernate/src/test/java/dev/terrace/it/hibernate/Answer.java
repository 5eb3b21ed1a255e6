package dev.terrace.it.hibernate;

import java.io.Serializable;

/** What a transaction returned, and how many SQL statements it took. */
record Answer(String value, int statements) implements Serializable {
  static Answer cached(String value) {
    return new Answer(value, 0);
  }

  static Answer selected(String value) {
    return new Answer(value, 1);
  }
}
