/** Faithful, contained tree copies between any two paths. */
package io.github.tarfs.internal.transfer;
