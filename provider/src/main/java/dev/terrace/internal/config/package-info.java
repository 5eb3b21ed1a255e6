/** Reads settings from every source, checks them, and works out what holds for each cache. */
@NullMarked
package dev.terrace.internal.config;

import org.jspecify.annotations.NullMarked;
