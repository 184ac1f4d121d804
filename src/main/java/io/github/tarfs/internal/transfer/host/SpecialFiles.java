package io.github.tarfs.internal.transfer.host;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.format.Metadata;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;

/** Makes FIFOs and devices on a local Unix, with the system's programs, as Java has no way to. */
public final class SpecialFiles {
  private SpecialFiles() {}

  public static boolean isSpecial(Metadata metadata) {
    return metadata.isDevice() || metadata.type() == EntryType.FIFO;
  }

  /** Creates the file, whose last name must be plain ASCII. */
  static void create(Path path, Metadata metadata) throws IOException {
    String kind = metadata.type() == EntryType.BLOCK_DEVICE ? "b" : "c";
    Metadata.Extras numbers = metadata.extras();
    Programs.run(
        path,
        name ->
            metadata.isDevice()
                ? List.of(
                    "mknod",
                    "-m",
                    "0",
                    name,
                    kind,
                    Integer.toUnsignedString(numbers.devMajor()),
                    Integer.toUnsignedString(numbers.devMinor()))
                : List.of("mkfifo", "-m", "0", name));
  }

  /** NIO opens a file to set its time, which would wait on a FIFO and act on a device. */
  static void setTime(Path path, FileTime time) throws IOException {
    long millis = time.toMillis();
    boolean exact = millis >= 0 && time.equals(FileTime.fromMillis(millis));
    if (!exact || !Programs.withString(path, name -> new File(name).setLastModified(millis))) {
      Programs.run(
          path, name -> List.of("touch", "-c", "-m", "-d", time.toInstant().toString(), name));
    }
  }
}
