package io.github.tarfs.internal.transfer.host;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.format.ExtendedAttributes;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.format.Modes;
import io.github.tarfs.internal.transfer.ends.InheritedPermissions;
import io.github.tarfs.internal.transfer.ends.SkippedEntryException;
import io.github.tarfs.internal.transfer.ends.TreeTarget;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.UserDefinedFileAttributeView;
import org.apache.commons.io.function.IORunnable;
import org.jspecify.annotations.Nullable;

/** Gives a file outside an archive its attributes. One that is refused is only complained of. */
public final class AttributeRestorer {
  public static final int SET_ID_BITS = 06000;

  private static final LinkOption[] FOLLOW = {};
  private static final LinkOption[] NO_FOLLOW = {NOFOLLOW_LINKS};

  private final Platform platform;
  private final @Nullable OwnerRestorer owners;
  private final @Nullable TimeRestorer times;

  /** Owners and times that are not asked for stay as the target makes them. */
  public AttributeRestorer(Platform platform, boolean owners, boolean byName, boolean times) {
    this.platform = platform;
    this.owners = owners ? new OwnerRestorer(platform, byName) : null;
    this.times = times ? new TimeRestorer(platform) : null;
  }

  /**
   * Sets all attributes of an entry that is known to be of the metadata's type.
   *
   * @param initial what the file has already, if that is known
   */
  void restore(
      Path path,
      Metadata metadata,
      InheritedPermissions.@Nullable Permissions initial,
      TreeTarget.Complaints complaints) {
    // Not following makes the JDK open the file, which must never happen to a FIFO or a device.
    boolean link = metadata.type() == EntryType.SYMBOLIC_LINK;
    LinkOption[] links = link ? NO_FOLLOW : FOLLOW;
    if (!metadata.extras().records().isEmpty()) {
      ExtendedAttributes.read(metadata.extras().records())
          .forEach(
              (name, value) ->
                  attempt(
                      "the attribute " + Keys.printable(name),
                      complaints,
                      () -> setExtended(path, metadata, name, value)));
      for (String name : ExtendedAttributes.namesOutsideUser(metadata.extras().records())) {
        complaints.add(
            "the attribute "
                + Keys.printable(name)
                + " could not be set (Java reaches only the user namespace)");
      }
    }
    if (link && platform.remote) {
      if (times != null) {
        complaints.add("the time could not be set (it would go to what the link points at)");
      }
      return;
    }
    boolean owned =
        owners == null || owners.restore(path, metadata.owner(), initial, links, complaints);
    if (times != null) {
      attempt("the time", complaints, () -> times.restore(path, metadata, links));
    }
    // The mode comes last: chown clears bits, and the steps above need to read or write the file.
    // A program must not come to run as whoever copied it in place of its owner.
    int mode = owned ? metadata.mode() : metadata.mode() & ~SET_ID_BITS;
    if (!link && (initial == null || initial.mode() != mode)) {
      attempt("the mode", complaints, () -> setMode(path, mode));
    }
  }

  static void attempt(String what, TreeTarget.Complaints complaints, IORunnable step) {
    try {
      step.run();
    } catch (IOException | UnsupportedOperationException | IllegalArgumentException e) {
      complaints.add(what + " could not be set (" + SkippedEntryException.causeOf(e) + ")");
    }
  }

  private void setExtended(Path path, Metadata metadata, String name, byte[] value)
      throws IOException {
    boolean plain = metadata.type() == EntryType.FILE || metadata.type() == EntryType.DIRECTORY;
    // On Windows an attribute is a stream of the file, and its name becomes part of the path.
    if (!platform.userAttributes
        || !plain
        || (platform.local && !platform.unix && platform.parseName(name) == null)) {
      throw new UnsupportedOperationException("the target cannot hold it");
    }
    Files.getFileAttributeView(path, UserDefinedFileAttributeView.class)
        .write(name, ByteBuffer.wrap(value));
  }

  int mode(Path path) throws IOException {
    return platform.unix
        ? (Integer) Files.getAttribute(path, "unix:mode") & Metadata.MODE_BITS
        : Modes.of(Files.getPosixFilePermissions(path));
  }

  void setMode(Path path, int mode) throws IOException {
    if (platform.unix) {
      Files.setAttribute(path, "unix:mode", mode);
    } else if (platform.posix) {
      Files.setPosixFilePermissions(path, Modes.permissions(mode));
    }
  }
}
