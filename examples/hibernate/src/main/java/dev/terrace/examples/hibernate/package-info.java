/** Terrace as Hibernate's second-level cache. */
@NullMarked
package dev.terrace.examples.hibernate;

import org.jspecify.annotations.NullMarked;
