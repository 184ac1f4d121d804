package io.github.tarfs.internal.transfer.ends;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.github.tarfs.internal.format.Metadata;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What new files get in a directory and those made below it, from the umask, a default ACL and the
 * setgid bit. Knowing that saves most files a {@code chmod} and a {@code chown}.
 */
public final class InheritedPermissions {
  /** A new file's mode and ids. */
  public record Permissions(int mode, int uid, int gid) {}

  /** The mode bits that files have asked for so far, and what such a file gets. */
  private record Seen(int asked, Permissions got) {}

  private volatile @Nullable Seen seen;

  /** What a local file that was just created with the mode {@code asked} has. */
  public Permissions of(Path file, int asked) throws IOException {
    Seen known = seen;
    if (known == null || (asked & ~known.asked) != 0) {
      Map<String, Object> fields = Files.readAttributes(file, "unix:mode,uid,gid", NOFOLLOW_LINKS);
      Permissions got =
          new Permissions(
              number(fields, "mode") & Metadata.MODE_BITS,
              number(fields, "uid"),
              number(fields, "gid"));
      seen =
          known == null
              ? new Seen(asked, got)
              : new Seen(
                  asked | known.asked,
                  new Permissions(got.mode | known.got.mode, got.uid, got.gid));
      return got;
    }
    return new Permissions(asked & known.got.mode, known.got.uid, known.got.gid);
  }

  private static int number(Map<String, Object> fields, String name) {
    return (Integer) Objects.requireNonNull(fields.get(name));
  }
}
