/** The on-heap tier. Only this package knows Caffeine. */
@NullMarked
package dev.terrace.internal.heap;

import org.jspecify.annotations.NullMarked;
