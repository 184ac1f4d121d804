/** Random access into a compressed stream. */
package io.github.tarfs.internal.seek;
