/**
 * Tar archives as {@link java.nio.file.FileSystem}s. Start with {@link
 * io.github.tarfs.TarFileSystems}; from there on, use {@link java.nio.file.Files}.
 */
package io.github.tarfs;
