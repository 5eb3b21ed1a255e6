/** Auto-configuration for Spring Boot 3.5 and 4. Nothing outside this package refers to it. */
@NullMarked
package dev.terrace.spring;

import org.jspecify.annotations.NullMarked;
