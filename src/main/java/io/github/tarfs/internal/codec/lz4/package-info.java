/** The lz4 format: frames, blocks and their checksum. */
package io.github.tarfs.internal.codec.lz4;
