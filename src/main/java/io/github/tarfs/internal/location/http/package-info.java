/** Files on HTTP and HTTPS servers, read by ranges. */
package io.github.tarfs.internal.location.http;
