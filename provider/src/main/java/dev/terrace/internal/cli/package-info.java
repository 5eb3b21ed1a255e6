/** The command line. Only this package knows picocli, which only the runnable jar holds. */
@NullMarked
package dev.terrace.internal.cli;

import org.jspecify.annotations.NullMarked;
