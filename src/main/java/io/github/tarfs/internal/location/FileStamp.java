package io.github.tarfs.internal.location;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * What a file looks like from outside. A part that its provider does not tell is 0 or empty.
 *
 * @param key the file key, as text
 * @param changed the Unix change time, which no program can set back
 */
public record FileStamp(String key, long size, long modified, long changed) {
  public static final FileStamp UNKNOWN = new FileStamp("", 0, 0, 0);

  /** Of a name that no file has yet. */
  static final FileStamp MISSING = new FileStamp("", -1, 0, 0);

  static FileStamp of(Path file) throws IOException {
    if (StorageKind.isUnixDisk(file)) {
      Map<String, Object> unix =
          Files.readAttributes(file, "unix:fileKey,size,lastModifiedTime,ctime");
      return new FileStamp(
          String.valueOf(unix.get("fileKey")),
          (Long) Objects.requireNonNull(unix.get("size")),
          nanos((FileTime) Objects.requireNonNull(unix.get("lastModifiedTime"))),
          nanos((FileTime) Objects.requireNonNull(unix.get("ctime"))));
    }
    try {
      return of(StorageKind.attributes(file, BasicFileAttributes.class));
    } catch (UnsupportedOperationException e) {
      return UNKNOWN;
    }
  }

  static FileStamp of(BasicFileAttributes basic) {
    return new FileStamp(
        Objects.toString(basic.fileKey(), ""), basic.size(), nanos(basic.lastModifiedTime()), 0);
  }

  private static long nanos(@Nullable FileTime time) {
    return time == null ? 0 : time.to(TimeUnit.NANOSECONDS);
  }

  public boolean isMissing() {
    return size < 0;
  }

  /** Tells whether this is the same file with, by its size and time, the same content. */
  public boolean sameContent(FileStamp other) {
    return key.equals(other.key) && size == other.size && modified == other.modified;
  }
}
