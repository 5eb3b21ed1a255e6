/** A cache's counters, and the three ways to read them: snapshot, JMX and log line. */
@NullMarked
package dev.terrace.internal.stats;

import org.jspecify.annotations.NullMarked;
