/** Opening bytes as a tar, scanning it, and saving its index. */
package io.github.tarfs.internal.archive;
