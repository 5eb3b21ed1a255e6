/** The disk tier: a store of bytes in memory-mapped files. */
@NullMarked
package dev.terrace.internal.disk;

import org.jspecify.annotations.NullMarked;
