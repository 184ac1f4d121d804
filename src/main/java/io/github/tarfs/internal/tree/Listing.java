package io.github.tarfs.internal.tree;

/**
 * A directory's key, and its children at one moment: the path of each, and its {@link
 * EntryPath#hint}.
 */
@SuppressWarnings("ArrayRecordComponent") // Handed over once, never compared.
public record Listing(long key, byte[][] paths, long[] hints) {}
