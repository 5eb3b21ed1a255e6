/** A program that uses Terrace through JCache alone. */
@NullMarked
package dev.terrace.examples.plain;

import org.jspecify.annotations.NullMarked;
