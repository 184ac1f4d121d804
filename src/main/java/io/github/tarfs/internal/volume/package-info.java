/** An open archive: its state, its locks, the operations on it and its open files. */
package io.github.tarfs.internal.volume;
