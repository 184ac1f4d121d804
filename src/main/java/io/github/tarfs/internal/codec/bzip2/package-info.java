/** bzip2, cut into blocks that the library handles one by one. */
package io.github.tarfs.internal.codec.bzip2;
