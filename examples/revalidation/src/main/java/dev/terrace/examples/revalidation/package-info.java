/** A cache in front of an HTTP server, which it asks with {@code If-None-Match}. */
@NullMarked
package dev.terrace.examples.revalidation;

import org.jspecify.annotations.NullMarked;
