package io.github.tarfs.internal.transfer;

import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The options of one copy, with the defaults filled in.
 *
 * @param members the relative paths to copy, or null for all
 * @param exactMembers whether those are all to copy, in that order: nothing below or above them
 * @param stripStoredDot whether the {@code ./} that a member's name starts with is a component
 */
public record Settings(
    @Nullable List<Path> members,
    boolean exactMembers,
    int stripComponents,
    boolean stripStoredDot,
    Overwrite overwrite,
    LinkFallback linkFallback,
    boolean dereference,
    boolean ignoreFailedRead,
    Permissions permissions,
    boolean owners,
    boolean setuidBits,
    boolean extendedAttributes,
    boolean specialFiles,
    long maxBytes) {
  /** What to do with an entry that is in the way. */
  public enum Overwrite {
    REPLACE,
    KEEP,
    FAIL
  }

  /** What to do with a link that the target cannot hold. */
  public enum LinkFallback {
    COPY,
    SKIP,
    FAIL
  }

  /** Whether modes are kept as they are. */
  public enum Permissions {
    SAME,
    SAME_WITH_WARNING,
    UMASK
  }
}
