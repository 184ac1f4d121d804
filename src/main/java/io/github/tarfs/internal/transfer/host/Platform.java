package io.github.tarfs.internal.transfer.host;

import static io.github.tarfs.internal.base.LocalNames.isAscii;

import io.github.tarfs.internal.base.LocalNames;
import io.github.tarfs.internal.base.NameCharset;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.location.StorageKind;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributes;
import java.text.Normalizer;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What a file system other than ours can do, and how it spells names. A name here is a string as a
 * tar path has it: UTF-8, with each invalid byte as a surrogate.
 */
public final class Platform {
  private static final String OS_NAME = System.getProperty("os.name", "");

  /** In bytes on Linux, and in characters on macOS and Windows. */
  private static final int LONGEST_NAME = 255;

  /** What Windows forbids, drops from the end of a name, or takes for a device. */
  private static final String NOT_FOR_WINDOWS =
      "(?is).*[\\x00-\\x1f<>:\"\\\\|?*].*|.*[. ]"
          + "|(CON|PRN|AUX|NUL|CONIN\\$|CONOUT\\$|(COM|LPT)[0-9\\xb9\\xb2\\xb3]) *(\\..*)?";

  final FileSystem system;
  final StorageKind kind;

  /** Whether the provider is not known to leave a link's target alone when told to. */
  final boolean remote;

  /** Whether this is the default file system. */
  final boolean local;

  /** Whether it is also that of a Unix, with numeric ids and names that are bytes. */
  final boolean unix;

  final boolean linux;
  final boolean posix;
  final boolean userAttributes;
  private final @Nullable Pattern forbidden;

  /** The file system of {@code path}, which need not exist. */
  public Platform(Path path) throws IOException {
    system = path.getFileSystem();
    kind = StorageKind.of(path);
    Set<String> views = kind.shelter(system::supportedFileAttributeViews); // SSHD asks the server
    remote = kind.isRemote();
    local = kind.isLocal();
    unix = local && views.contains("unix");
    linux = unix && OS_NAME.equals("Linux");
    posix = views.contains("posix") && (!kind.holdsObjects() || honoursPosix(path));
    userAttributes = views.contains("user");
    forbidden = StorageKind.isWindows(path) ? Pattern.compile(NOT_FOR_WINDOWS) : null;
  }

  /** Google's provider offers the view, and refuses each use of it. */
  private static boolean honoursPosix(Path path) {
    try {
      Files.readAttributes(path, PosixFileAttributes.class);
      return true;
    } catch (IOException e) {
      return true;
    } catch (UnsupportedOperationException e) {
      return false;
    }
  }

  /** Tells whether the path's string names it, as it must for {@code File} and for programs. */
  static boolean survivesAsString(Path path) {
    return isAscii(path.toString());
  }

  /** A file name or link target as an archive stores it. */
  String text(Path path) {
    return unix ? LocalNames.text(path) : path.toString().replace(system.getSeparator(), "/");
  }

  /** The path with this text, or null if there is none. */
  @Nullable Path parse(String text) {
    try {
      return unix ? LocalNames.parse(text) : system.getPath(text);
    } catch (IllegalArgumentException e) {
      return null;
    }
  }

  /** The path of exactly this one name, or null if the file system would read it otherwise. */
  @Nullable Path parseName(String name) {
    if (!isPlainName(name) || (forbidden != null && forbidden.matcher(name).matches())) {
      return null;
    }
    if (local && (linux && !isAscii(name) ? byteLength(name) : name.length()) > LONGEST_NAME) {
      return null;
    }
    Path path = parse(name);
    boolean exact =
        path != null
            && (unix
                || (path.getRoot() == null
                    && path.getNameCount() == 1
                    && composed(path.toString()).equals(composed(name))));
    return exact ? path : null;
  }

  private static int byteLength(String name) {
    byte[] bytes = NameCharset.UTF8.encode(name);
    return bytes == null ? 0 : bytes.length;
  }

  public static boolean isPlainName(String name) {
    return !name.isEmpty()
        && !name.equals(".")
        && !name.equals("..")
        && name.indexOf('/') < 0
        && name.indexOf(0) < 0;
  }

  /** The form in which a name equals what a normalising file system makes of it. */
  public static String composed(String name) {
    return isAscii(name) ? name : Normalizer.normalize(name, Normalizer.Form.NFC);
  }

  /** The numbers in a {@code dev_t}, which each Unix packs in its own way. */
  Metadata withDevice(Metadata metadata, long device) {
    if (OS_NAME.startsWith("Mac")) {
      return metadata.withDevice((int) (device >> 24 & 0xff), (int) (device & 0xffffff));
    } else if (OS_NAME.equals("FreeBSD")) {
      return metadata.withDevice(
          (int) ((device >> 32 & 0xffffff00L) | (device >> 8 & 0xff)),
          (int) ((device >> 24 & 0xff00) | (device & 0xffff00ffL)));
    }
    return metadata.withDevice(
        (int) ((device >> 32 & 0xfffff000L) | (device >> 8 & 0xfff)),
        (int) ((device >> 12 & 0xffffff00L) | (device & 0xff)));
  }
}
