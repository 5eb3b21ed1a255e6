/** Interfaces that applications implement to extend Terrace. */
@NullMarked
package dev.terrace.spi;

import org.jspecify.annotations.NullMarked;
