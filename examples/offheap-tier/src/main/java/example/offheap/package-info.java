/** A tier of your own, on Ehcache's off-heap store. */
@NullMarked
package example.offheap;

import org.jspecify.annotations.NullMarked;
