/** Positional, thread-safe bytes: a file, a channel, memory, temporary space. */
package io.github.tarfs.internal.storage;
