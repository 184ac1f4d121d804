/** The bytes of a file that is being written. */
package io.github.tarfs.internal.content;
