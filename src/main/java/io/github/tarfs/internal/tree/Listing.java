package io.github.tarfs.internal.tree;

/** A directory's children at one moment: the path of each, and its {@link EntryPath#hint}. */
@SuppressWarnings("ArrayRecordComponent") // Handed over once, never compared.
public record Listing(byte[][] paths, long[] hints) {}
