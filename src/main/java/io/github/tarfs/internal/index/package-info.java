/** The tables: the name tree and where each member's bytes lie. */
package io.github.tarfs.internal.index;
