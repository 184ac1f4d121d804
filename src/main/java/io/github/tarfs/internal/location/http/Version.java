package io.github.tarfs.internal.location.http;

/**
 * What a reply says about the file that its bytes belong to.
 *
 * @param size the length of the whole file, or -1
 * @param encoding the Content-Encoding, which ranges count in and which is never undone here
 */
record Version(String etag, long modified, long size, String encoding) {
  static Version of(Reply reply, long size) {
    return new Version(
        reply.header("ETag"),
        reply.modified(),
        size,
        reply.header("Content-Encoding").replace("identity", ""));
  }

  /** Mirrors of one file can differ in time, so that counts only without a strong ETag. */
  boolean admits(Version later) {
    return etag.equals(later.etag)
        && (HttpLocation.isStrong(etag) || modified == later.modified)
        && (size < 0 || later.size < 0 || size == later.size)
        && encoding.equals(later.encoding);
  }

  Version withSize(long known) {
    return new Version(etag, modified, known, encoding);
  }
}
