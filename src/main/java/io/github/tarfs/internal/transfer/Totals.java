package io.github.tarfs.internal.transfer;

/** What a copy made. */
public record Totals(long files, long directories, long links, long specialFiles, long bytes) {}
