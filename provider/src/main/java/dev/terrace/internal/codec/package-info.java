/** Turns keys into names, and values into bytes and into copies. */
@NullMarked
package dev.terrace.internal.codec;

import org.jspecify.annotations.NullMarked;
