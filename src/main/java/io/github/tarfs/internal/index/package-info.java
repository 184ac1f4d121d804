/** The name tree and where each member's bytes lie, and its saved form. */
package io.github.tarfs.internal.index;
