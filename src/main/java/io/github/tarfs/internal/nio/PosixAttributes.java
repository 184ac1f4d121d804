package io.github.tarfs.internal.nio;

import io.github.tarfs.internal.format.Modes;
import io.github.tarfs.internal.volume.FileStatus;
import java.nio.file.attribute.GroupPrincipal;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.UserPrincipal;
import java.util.Set;

/** The {@code posix} attributes of a file. */
public class PosixAttributes extends BasicAttributes implements PosixFileAttributes {
  public PosixAttributes(NioPath path, FileStatus stat) {
    super(path, stat);
  }

  @Override
  public UserPrincipal owner() {
    return Principals.user(stat.owner());
  }

  @Override
  public GroupPrincipal group() {
    return Principals.group(stat.owner());
  }

  @Override
  public Set<PosixFilePermission> permissions() {
    return Modes.permissions(stat.mode());
  }
}
