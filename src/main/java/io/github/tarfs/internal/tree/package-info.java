/** The index with pending changes laid over it, and lookups in it. */
package io.github.tarfs.internal.tree;
