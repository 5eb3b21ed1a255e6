/**
 * Terrace's public API: the JCache provider, its {@code unwrap} targets, settings and statistics.
 */
@NullMarked
package dev.terrace;

import org.jspecify.annotations.NullMarked;
