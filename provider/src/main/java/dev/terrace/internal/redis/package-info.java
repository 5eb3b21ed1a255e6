/** The Redis tier. Only this package knows Redisson and Netty. */
@NullMarked
package dev.terrace.internal.redis;

import org.jspecify.annotations.NullMarked;
