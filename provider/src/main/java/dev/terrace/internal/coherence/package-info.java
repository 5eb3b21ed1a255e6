/** When a copy may be trusted, and what a cache does while its authority is out of reach. */
@NullMarked
package dev.terrace.internal.coherence;

import org.jspecify.annotations.NullMarked;
