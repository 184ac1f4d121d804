package io.github.tarfs.internal.transfer;

import io.github.tarfs.internal.format.Metadata;
import java.io.IOException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The options of one copy, with the defaults filled in. The caller's code in them runs on the
 * caller's thread alone.
 *
 * @param extracts whether the source is taken for an archive that is not trusted
 * @param prefix the names of the directories that everything goes into
 */
public record Settings(
    boolean extracts,
    Selection selection,
    List<String> prefix,
    @Nullable Mapper mapper,
    Overwrite overwrite,
    LinkFallback linkFallback,
    boolean dereference,
    boolean hardDereference,
    boolean sanitize,
    boolean times,
    boolean ignoreFailedRead,
    Permissions permissions,
    boolean owners,
    boolean ownersByName,
    boolean setuidBits,
    boolean extendedAttributes,
    boolean specialFiles,
    long maxBytes,
    @Nullable Listener listener,
    BooleanSupplier cancelled) {
  /**
   * What {@link Selector} goes by.
   *
   * @param members the relative paths to copy, or null for all
   * @param exact whether those are all to copy, in that order: nothing below or above them
   * @param stripStoredDot whether the {@code ./} that a member's name starts with is a component
   */
  public record Selection(
      @Nullable List<Path> members,
      boolean exact,
      @Nullable List<String> excludes,
      @Nullable Filter filter,
      int strip,
      boolean stripStoredDot) {
    Selection only(Path member) {
      return new Selection(List.of(member), false, excludes, filter, strip, false);
    }
  }

  /** The caller's judge of entries. */
  public interface Filter {
    boolean accept(Path source, BasicFileAttributes attributes) throws IOException;
  }

  /** The caller's changes to an entry, or null to leave it out. */
  public interface Mapper {
    @Nullable Metadata map(String name, Metadata metadata, long size) throws IOException;
  }

  /** Hears how far the copy has come. */
  public interface Listener {
    void update(Path source, long entries, long bytes, long totalBytes);
  }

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
