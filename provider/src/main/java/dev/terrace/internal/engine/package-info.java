/** One read path and one write path over an ordered list of tiers. */
@NullMarked
package dev.terrace.internal.engine;

import org.jspecify.annotations.NullMarked;
