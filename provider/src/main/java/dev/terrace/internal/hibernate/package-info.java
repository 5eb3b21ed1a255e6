/** The regions and access strategies behind the region factory. */
@NullMarked
package dev.terrace.internal.hibernate;

import org.jspecify.annotations.NullMarked;
