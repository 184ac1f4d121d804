/** The channels, streams, watches and attribute values of a file system. */
package io.github.tarfs.internal.nio;
