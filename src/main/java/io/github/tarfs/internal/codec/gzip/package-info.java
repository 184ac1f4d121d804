/** gzip, with a deflate decoder that can resume anywhere. */
package io.github.tarfs.internal.codec.gzip;
