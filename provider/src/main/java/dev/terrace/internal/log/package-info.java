/** Where log lines go: to SLF4J, or to {@link System.Logger} if SLF4J has no provider. */
@NullMarked
package dev.terrace.internal.log;

import org.jspecify.annotations.NullMarked;
