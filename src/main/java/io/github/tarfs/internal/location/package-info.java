/** Where an archive lives: its locks and its replacement. */
package io.github.tarfs.internal.location;
