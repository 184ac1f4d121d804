package io.github.tarfs.internal.location.http;

/**
 * What a reply says about the file that its bytes belong to.
 *
 * @param dated false if Last-Modified is just the time of the reply, as Apache httpd tells it for a
 *     file whose own time is ahead of the clock
 * @param size the length of the whole file, or -1
 * @param encoding the Content-Encoding, which ranges count in and which is never undone here
 */
record Version(String etag, long modified, boolean dated, long size, String encoding) {
  static Version of(Reply reply, long size) {
    long modified = reply.time("Last-Modified");
    long sent = reply.time("Date");
    return new Version(
        reply.header("ETag"),
        modified,
        sent == 0 || modified < sent,
        size,
        reply.header("Content-Encoding").replace("identity", ""));
  }

  /** Mirrors of one file can differ in time, so that counts only without a strong ETag. */
  boolean admits(Version later) {
    boolean tagSuffices =
        (HttpLocation.isStrong(etag) && HttpLocation.isStrong(later.etag))
            || (!dated && !etag.isEmpty());
    return HttpLocation.isSameTag(etag, later.etag)
        && (tagSuffices || modified == later.modified)
        && (size < 0 || later.size < 0 || size == later.size)
        && encoding.equals(later.encoding);
  }
}
