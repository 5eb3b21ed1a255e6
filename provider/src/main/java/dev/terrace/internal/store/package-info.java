/**
 * The vocabulary that the engine and the tiers share: entries, writes, claims and the two tier
 * roles.
 */
@NullMarked
package dev.terrace.internal.store;

import org.jspecify.annotations.NullMarked;
