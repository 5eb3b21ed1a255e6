/** The JSR-107 surface: checks, events, loader, writer and life cycle. */
@NullMarked
package dev.terrace.internal.jcache;

import org.jspecify.annotations.NullMarked;
