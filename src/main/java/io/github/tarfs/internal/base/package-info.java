/** Threads, closing, failures and names: what every layer may use. */
package io.github.tarfs.internal.base;
