/** Values that describe the members of a tar archive. */
package io.github.tarfs.entry;
