package io.github.tarfs.internal.tree;

import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.format.Limits;
import java.io.IOException;

/** Keeps paths within what an archive can be opened with. */
public final class PathLimits {
  private PathLimits() {}

  static int depth(byte[] path) {
    int components = 0;
    for (int at = 0; at < path.length; at = Keys.indexOf(path, at, '/') + 1) {
      components++;
    }
    return components;
  }

  public static void require(byte[] path) throws IOException {
    if (path.length > Limits.PATH_BYTES
        || (path.length > Limits.PATH_COMPONENTS && depth(path) > Limits.PATH_COMPONENTS)) {
      throw Errors.failure(
          Keys.text(path).substring(0, 100) + "...",
          path.length > Limits.PATH_BYTES ? Limits.PATH_TOO_LONG : Limits.PATH_TOO_DEEP);
    }
  }
}
