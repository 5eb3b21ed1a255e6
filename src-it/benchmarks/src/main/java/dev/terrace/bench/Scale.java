package dev.terrace.bench;

/** How much work a run does. */
enum Scale {
  /** Only shows that each benchmark starts. */
  SMOKE,
  DEFAULT,
  LONG;

  int pick(int smoke, int usual, int longer) {
    return switch (this) {
      case SMOKE -> smoke;
      case DEFAULT -> usual;
      case LONG -> longer;
    };
  }
}
