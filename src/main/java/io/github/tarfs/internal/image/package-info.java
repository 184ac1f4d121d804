/** Which images a layout holds, and which layers an image has. */
package io.github.tarfs.internal.image;
