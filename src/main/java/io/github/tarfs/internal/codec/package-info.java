/** A compressed archive seen as positional plain bytes, and compressing output. */
package io.github.tarfs.internal.codec;
