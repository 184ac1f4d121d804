package io.github.tarfs.entry;

import java.nio.file.FileSystemException;
import org.jspecify.annotations.Nullable;

/** The archive is damaged, is not a tar archive, or exceeds a limit. */
@SuppressWarnings("exports") // JSpecify is needed to build tarfs, not to use it.
public final class TarFormatException extends FileSystemException {
  private static final long serialVersionUID = 1L;

  /** Where the fault lies. */
  private final long offset;

  /** The member at fault. */
  private final @Nullable String member;

  /**
   * Describes a fault.
   *
   * @param archive the archive's name
   * @param offset where the fault lies in the uncompressed archive
   * @param member the member at fault, or null if its name is unknown
   * @param problem what is wrong
   */
  public TarFormatException(String archive, long offset, @Nullable String member, String problem) {
    super(
        archive,
        null,
        (member == null ? "" : "member " + member + " ") + "at byte " + offset + ": " + problem);
    this.offset = offset;
    this.member = member;
  }

  /** {@return where the fault lies in the uncompressed archive} */
  public long getOffset() {
    return offset;
  }

  /** {@return the member at fault, or null if its name is unknown} */
  public @Nullable String getMember() {
    return member;
  }
}
