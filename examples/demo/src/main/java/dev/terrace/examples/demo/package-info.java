/** Two JVMs that share a cache through Redis. */
@NullMarked
package dev.terrace.examples.demo;

import org.jspecify.annotations.NullMarked;
