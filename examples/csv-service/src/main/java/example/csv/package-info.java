/** A web service that caches the rows of a CSV file. */
@NullMarked
package example.csv;

import org.jspecify.annotations.NullMarked;
