/** Publishes cache statistics to Micrometer, which the application brings. */
@NullMarked
package dev.terrace.micrometer;

import org.jspecify.annotations.NullMarked;
