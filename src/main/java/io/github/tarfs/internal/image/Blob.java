package io.github.tarfs.internal.image;

import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A file of a layout.
 *
 * @param digest what its bytes should hash to, or empty if nothing says
 * @param size its length as a descriptor gives it, or empty
 */
record Blob(String name, String digest, String size) {
  private static final Pattern DIGEST = Pattern.compile("[a-z0-9][a-z0-9+._-]*:[a-zA-Z0-9=_-]+");
  private static final Pattern NAMED_BY_DIGEST =
      Pattern.compile("(?s)(?:.*/)?(?:(?:sha256/+|sha256:)([0-9a-f]{64})|([0-9a-f]{64})\\.json)");

  /** The blob that an OCI descriptor points at. */
  static Blob described(Json descriptor) {
    String digest = descriptor.text("digest");
    return new Blob("blobs/" + digest.replace(':', '/'), digest, descriptor.text("size"));
  }

  /** The file at a path, which may spell its digest. */
  static Blob named(String name) {
    Matcher match = NAMED_BY_DIGEST.matcher(name);
    return new Blob(
        name,
        match.matches()
            ? "sha256:" + Objects.requireNonNullElse(match.group(1), match.group(2))
            : "",
        "");
  }

  boolean hasMalformedDigest() {
    return !digest.isEmpty() && !DIGEST.matcher(digest).matches();
  }
}
