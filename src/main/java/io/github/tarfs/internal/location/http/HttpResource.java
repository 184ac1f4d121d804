package io.github.tarfs.internal.location.http;

import io.github.tarfs.internal.base.Urls;
import io.github.tarfs.internal.bytes.TempSpace;
import io.github.tarfs.internal.location.ArchiveLocation;
import java.io.IOException;
import java.net.URI;
import java.nio.file.FileSystemException;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;

/** A file on a server, and how to ask for it. Until it is opened, java.net.http is not needed. */
public final class HttpResource {
  private static final Duration TIMEOUT = Duration.ofSeconds(20);

  final URI url;
  final RequestHeaders headers;
  final TempSpace space;
  final long maxDownload;

  /** The files that have been opened from this and those made {@link #at} it, such as an index. */
  final Queue<HttpFile> opened;

  /** The longest wait for a connection, for a reply, for more of its body, or before a retry. */
  final Duration timeout;

  /**
   * A file that cannot be read by ranges goes to {@code space}, up to {@code maxDownload} bytes.
   */
  public HttpResource(URI url, RequestHeaders headers, TempSpace space, long maxDownload) {
    this(url, headers, space, maxDownload, TIMEOUT);
  }

  HttpResource(
      URI url, RequestHeaders headers, TempSpace space, long maxDownload, Duration timeout) {
    this(url, headers, space, maxDownload, timeout, new ConcurrentLinkedQueue<>());
  }

  private HttpResource(
      URI url,
      RequestHeaders headers,
      TempSpace space,
      long maxDownload,
      Duration timeout,
      Queue<HttpFile> opened) {
    this.opened = opened;
    this.url = Urls.extended(url, "");
    this.headers = headers.withUserOf(url);
    this.space = space;
    this.maxDownload = maxDownload;
    this.timeout = timeout;
  }

  /** Another file, which gets this one's headers only if it has the same origin. */
  public HttpResource at(URI other) {
    return new HttpResource(
        other,
        Urls.isSameOrigin(url, other) ? headers : RequestHeaders.NONE,
        space,
        maxDownload,
        timeout,
        opened);
  }

  /** The file whose name is this one's and {@code suffix}, asked for with the same query. */
  public HttpResource beside(String suffix) {
    return at(Urls.extended(url, suffix));
  }

  void requireClient() throws IOException {
    if (ModuleLayer.boot().findModule("java.net.http").isEmpty()) {
      throw failure(
          "URLs need the module java.net.http; require it, or pass --add-modules java.net.http");
    }
  }

  FileSystemException failure(String reason) {
    return new FileSystemException(toString(), null, reason);
  }

  FileSystemException changed() {
    return ArchiveLocation.changed(toString());
  }

  /** The URL without user info and query. */
  @Override
  public String toString() {
    return Urls.shown(url);
  }
}
