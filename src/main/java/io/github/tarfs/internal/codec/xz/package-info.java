/** xz and its predecessor, lzma. */
package io.github.tarfs.internal.codec.xz;
