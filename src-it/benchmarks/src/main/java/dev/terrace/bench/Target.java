package dev.terrace.bench;

/** The range that a figure, or a ratio to a peer, should fall in. */
record Target(double min, double max) {
  static final Target NONE = new Target(Double.NEGATIVE_INFINITY, Double.POSITIVE_INFINITY);

  static Target atLeast(double min) {
    return new Target(min, Double.POSITIVE_INFINITY);
  }

  static Target atMost(double max) {
    return new Target(Double.NEGATIVE_INFINITY, max);
  }

  String describe() {
    if (equals(NONE)) {
      return "";
    }
    if (Double.isInfinite(max)) {
      return "≥ " + Amount.format(min);
    }
    return (Double.isInfinite(min) ? "≤ " : Amount.format(min) + " to ") + Amount.format(max);
  }

  String verdict(Amount amount) {
    if (equals(NONE)) {
      return "";
    }
    double margin = Math.min(amount.value() - min, max - amount.value());
    return (margin >= 0 ? "met" : "**missed**")
        + (Math.abs(margin) < amount.error() ? " (within the error)" : "");
  }
}
