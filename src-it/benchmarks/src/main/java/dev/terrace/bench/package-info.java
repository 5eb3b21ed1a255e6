/** Measures Terrace beside its peers. {@link dev.terrace.bench.Main} runs everything. */
@NullMarked
package dev.terrace.bench;

import org.jspecify.annotations.NullMarked;
