package io.github.tarfs.internal.transfer;

import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The options of one copy, with the defaults filled in.
 *
 * @param members the relative paths to copy, or null for all
 * @param stripStoredDot whether the {@code ./} that a member's name starts with is a component
 */
public record Settings(
    @Nullable List<Path> members,
    int stripComponents,
    boolean stripStoredDot,
    Overwrite overwrite,
    LinkFallback linkFallback,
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
}
