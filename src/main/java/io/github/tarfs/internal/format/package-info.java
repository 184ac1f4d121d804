/** Header blocks, pax records and sparse maps: bytes to values and back. */
package io.github.tarfs.internal.format;
