package dev.terrace.tck;

/** No configuration at all. */
final class HeapTck extends TckSuite {}
