/** The {@code tar:} protocol of {@link java.net.URL}. */
package io.github.tarfs.internal.url;
