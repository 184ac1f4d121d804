package io.github.tarfs.internal.transfer.host;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.format.ExtendedAttributes;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.format.Modes;
import io.github.tarfs.internal.format.Owner;
import io.github.tarfs.internal.transfer.ends.InheritedPermissions;
import io.github.tarfs.internal.transfer.ends.SkippedEntryException;
import io.github.tarfs.internal.transfer.ends.TreeTarget;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.UserDefinedFileAttributeView;
import java.nio.file.attribute.UserPrincipalLookupService;
import org.apache.commons.io.function.IORunnable;
import org.jspecify.annotations.Nullable;

/** Gives a file outside an archive its attributes. One that is refused is only complained of. */
public final class AttributeRestorer {
  public static final int SET_ID_BITS = 06000;

  /** The id above this one is -1, which means "no change" to {@code chown}. */
  private static final long MOST_ID = 0xfffffffeL;

  private static final LinkOption[] FOLLOW = {};
  private static final LinkOption[] NO_FOLLOW = {NOFOLLOW_LINKS};

  private final Platform platform;
  private final boolean owners;
  private final TimeRestorer times;

  AttributeRestorer(Platform platform, boolean owners) {
    this.platform = platform;
    this.owners = owners;
    times = new TimeRestorer(platform);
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
      complaints.add("the time could not be set (it would go to what the link points at)");
      return;
    }
    boolean owned = !owners || setOwner(path, metadata.owner(), initial, links, complaints);
    attempt("the time", complaints, () -> times.restore(path, metadata, links));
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

  /** Returns whether the file now has that owner and group. */
  private boolean setOwner(
      Path path,
      Owner owner,
      InheritedPermissions.@Nullable Permissions initial,
      LinkOption[] links,
      TreeTarget.Complaints complaints) {
    if (!platform.unix || owner.uid() < 0) {
      return platform.posix && setOwnerByName(path, owner, links);
    }
    boolean group =
        (initial != null && Integer.toUnsignedLong(initial.gid()) == owner.gid())
            || setId(path, "gid", owner.gid(), links, complaints);
    boolean user =
        (initial != null && Integer.toUnsignedLong(initial.uid()) == owner.uid())
            || setId(path, "uid", owner.uid(), links, complaints);
    return group && user;
  }

  private static boolean setId(
      Path path, String name, long id, LinkOption[] links, TreeTarget.Complaints complaints) {
    if (id > MOST_ID) {
      complaints.add("the " + name + " " + id + " is more than this system can hold");
      return false;
    }
    try {
      Files.setAttribute(path, "unix:" + name, (int) id, links);
      return true;
    } catch (IOException e) {
      // Only root may give files away, and the others expect to own their copies.
      if (Superuser.IS_US) {
        complaints.add(
            "the "
                + name
                + " "
                + id
                + " could not be set ("
                + SkippedEntryException.causeOf(e)
                + ")");
      }
      return false;
    }
  }

  private boolean setOwnerByName(Path path, Owner owner, LinkOption[] links) {
    try {
      UserPrincipalLookupService names = platform.system.getUserPrincipalLookupService();
      PosixFileAttributeView view =
          Files.getFileAttributeView(path, PosixFileAttributeView.class, links);
      if (!owner.group().isEmpty()) {
        view.setGroup(names.lookupPrincipalByGroupName(owner.group()));
      }
      if (!owner.user().isEmpty()) {
        view.setOwner(names.lookupPrincipalByName(owner.user()));
      }
      return !owner.group().isEmpty() && !owner.user().isEmpty();
    } catch (IOException | UnsupportedOperationException e) {
      return false; // The name means nothing here, or is not ours to give.
    }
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

  /** Looked up when a change of owner is first refused. */
  private static final class Superuser {
    static final boolean IS_US = isUs();

    private static boolean isUs() {
      try {
        return Files.getAttribute(Path.of("/proc/self"), "unix:uid").equals(0);
      } catch (IOException e) {
        return "root".equals(System.getProperty("user.name"));
      }
    }
  }
}
