/** The two ends of a copy: what every source and every target offers. */
package io.github.tarfs.internal.transfer.ends;
