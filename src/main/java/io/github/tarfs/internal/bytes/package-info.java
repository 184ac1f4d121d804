/** Sources and stores: bytes by position, for any number of threads. */
package io.github.tarfs.internal.bytes;
