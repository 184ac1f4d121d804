package io.github.tarfs.internal.nio;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.volume.FileStatus;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;

/** The {@code basic} attributes of a file. */
public class BasicAttributes implements BasicFileAttributes {
  private record FileKey(long system, long file) {}

  final FileStatus stat;
  private final long system;

  public BasicAttributes(NioPath path, FileStatus stat) {
    this.stat = stat;
    this.system = path.core().number;
  }

  @Override
  public FileTime lastModifiedTime() {
    return stat.modified();
  }

  @Override
  public FileTime lastAccessTime() {
    return stat.accessed();
  }

  @Override
  public FileTime creationTime() {
    return stat.created();
  }

  @Override
  public boolean isRegularFile() {
    return stat.type() == EntryType.FILE || stat.type() == EntryType.HARD_LINK;
  }

  @Override
  public boolean isDirectory() {
    return stat.type() == EntryType.DIRECTORY;
  }

  @Override
  public boolean isSymbolicLink() {
    return stat.type() == EntryType.SYMBOLIC_LINK;
  }

  @Override
  public boolean isOther() {
    return !isRegularFile() && !isDirectory() && !isSymbolicLink();
  }

  @Override
  public long size() {
    return stat.size();
  }

  @Override
  public Object fileKey() {
    return new FileKey(system, stat.key());
  }
}
