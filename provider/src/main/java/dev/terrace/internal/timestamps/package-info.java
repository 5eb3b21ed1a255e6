/** Keeps lost change times from passing for "unchanged". Uses no class of Hibernate. */
@NullMarked
package dev.terrace.internal.timestamps;

import org.jspecify.annotations.NullMarked;
