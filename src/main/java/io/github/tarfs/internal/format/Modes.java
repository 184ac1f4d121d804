package io.github.tarfs.internal.format;

import java.nio.file.attribute.PosixFilePermission;
import java.util.EnumSet;
import java.util.Set;

/** Mode bits to the JDK's permissions and back. */
public final class Modes {
  private Modes() {}

  public static Set<PosixFilePermission> permissions(int mode) {
    Set<PosixFilePermission> permissions = EnumSet.allOf(PosixFilePermission.class);
    permissions.removeIf(permission -> (mode & bit(permission)) == 0);
    return permissions;
  }

  /** The mode of a set that should hold permissions; a ClassCastException if it does not. */
  public static int of(Set<?> permissions) {
    int mode = 0;
    for (Object permission : permissions) {
      mode |= bit((PosixFilePermission) permission);
    }
    return mode;
  }

  @SuppressWarnings("EnumOrdinal") // The constants are in the order of the bits.
  private static int bit(PosixFilePermission permission) {
    return 0400 >> permission.ordinal();
  }
}
