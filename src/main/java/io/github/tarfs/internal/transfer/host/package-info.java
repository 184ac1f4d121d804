/** Disks and other providers as the source or target of a copy. */
package io.github.tarfs.internal.transfer.host;
