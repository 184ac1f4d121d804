package io.github.tarfs;

import io.github.tarfs.internal.transfer.Outcome;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** What {@link TarFiles} copied, and what it did not. */
public final class TreeResult {
  /** Why something was not copied. */
  public enum Reason {
    /** The target has an entry of that name, and it was to be kept. */
    EXISTS,
    /** The target cannot hold the name, or would take it for another. */
    UNSAFE_NAME,
    /** A socket, or a FIFO or device that was not asked for or could not be made. */
    SPECIAL_FILE,
    /** A link that the target cannot hold, or that {@link TreeOptions#withSanitize} refuses. */
    UNSUPPORTED_LINK,
    /** A hard link to a member that the archive lacks, or a file that went away during the copy. */
    MISSING,
    /** The entry is, or would replace, the archive or directory at the other end of the copy. */
    SELF,
    /** The entry was copied, but without an attribute that the target refused. */
    ATTRIBUTE,
    /** It could not be read, and {@link TreeOptions#withIgnoreFailedRead} let the copy go on. */
    UNREADABLE
  }

  /**
   * Something that was not copied. For a directory, that goes for all below it too.
   *
   * @param source the entry
   * @param reason the kind of cause
   * @param message the cause in words, without the entry's name
   */
  public record Skipped(Path source, Reason reason, String message) {}

  private final Outcome outcome;
  private final List<Skipped> skipped;

  TreeResult(Outcome outcome) {
    this.outcome = outcome;
    List<Skipped> all = new ArrayList<>();
    for (Outcome.Skipped entry : outcome.skipped()) {
      all.add(new Skipped(entry.source(), Reason.valueOf(entry.reason().name()), entry.message()));
    }
    this.skipped = List.copyOf(all);
  }

  /** {@return how many regular files were written, further names of one file not counted} */
  public long files() {
    return outcome.files();
  }

  /** {@return how many directories were created or merged, {@code to} not counted} */
  public long directories() {
    return outcome.directories();
  }

  /** {@return how many symbolic and hard links were made} */
  public long links() {
    return outcome.links();
  }

  /** {@return how many FIFOs and devices were made} */
  public long specialFiles() {
    return outcome.specialFiles();
  }

  /** {@return the sum of files, directories, links and special files} */
  public long entries() {
    return files() + directories() + links() + specialFiles();
  }

  /** {@return the total size of the regular files written, holes included} */
  public long bytes() {
    return outcome.bytes();
  }

  /** {@return what was not copied, other than by choice of a filter or mapper} */
  public List<Skipped> skipped() {
    return skipped;
  }

  /**
   * {@return what is worth knowing though nothing was skipped: that an extraction left entries
   * writable by everyone, that {@code extract} was given an archive's file, and what {@code unpack}
   * found odd about the archive}
   */
  public List<String> warnings() {
    return outcome.warnings();
  }

  @Override
  public String toString() {
    return "TreeResult[entries="
        + entries()
        + ", bytes="
        + bytes()
        + ", skipped="
        + skipped.size()
        + "]";
  }
}
