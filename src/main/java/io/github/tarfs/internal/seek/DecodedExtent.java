package io.github.tarfs.internal.seek;

/**
 * What a first pass has established so far.
 *
 * @param size how many plain bytes can be read
 * @param complete whether those are all, and their checksums have matched
 * @param trailerOffset see {@link Decompressed#trailerOffset}
 * @param footprint the most memory a decoder has needed
 */
record DecodedExtent(long size, boolean complete, long trailerOffset, long footprint) {}
