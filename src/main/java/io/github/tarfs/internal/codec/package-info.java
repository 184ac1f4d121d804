/** Decoding and encoding, forwards only. */
package io.github.tarfs.internal.codec;
