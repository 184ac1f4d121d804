package io.github.tarfs.internal.location.http;

import io.github.tarfs.internal.bytes.BlockCache;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.location.ArchiveLocation;
import io.github.tarfs.internal.location.FileStamp;
import java.io.IOException;
import java.nio.file.AccessDeniedException;

/** An archive on an HTTP server, which can only be read. */
public final class HttpLocation implements ArchiveLocation {
  private final HttpResource resource;
  private volatile FileStamp stamp = FileStamp.UNKNOWN;

  public HttpLocation(HttpResource resource) {
    this.resource = resource;
  }

  /** The error for any attempt to write. */
  public static AccessDeniedException readOnly(HttpResource resource) {
    return new AccessDeniedException(
        resource.toString(), null, "an archive at a URL can only be read, not created or changed");
  }

  @Override
  public Source open() throws IOException {
    resource.requireClient();
    HttpFile file = HttpFile.open(resource);
    resource.opened.add(file);
    stamp = file.stamp();
    // A scan fetches most bytes before anyone reads a member.
    return file.isHeld() ? file : BlockCache.ofFixed(file, resource.space, resource.maxDownload);
  }

  @Override
  public void endWaits() {
    resource.opened.forEach(HttpFile::endRequests);
  }

  /** Its key is the ETag, as the server wrote it. */
  @Override
  public FileStamp stamp() {
    return stamp;
  }

  /** Tells whether an ETag stands for one sequence of bytes, as a weak one need not. */
  public static boolean isStrong(String etag) {
    return !etag.isEmpty() && !etag.startsWith("W/");
  }

  /** Compares ETags weakly. Apache httpd marks a file's tag as weak during its first second. */
  public static boolean isSameTag(String one, String other) {
    return one.replaceFirst("^W/", "").equals(other.replaceFirst("^W/", ""));
  }

  @Override
  public boolean isWritable() {
    return false;
  }

  @Override
  public Lease lease() throws IOException {
    throw readOnly(resource);
  }

  /** The URL without user info and query. */
  @Override
  public String toString() {
    return resource.toString();
  }
}
