package io.github.tarfs.internal.archive;

import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.location.FileLocation;
import io.github.tarfs.internal.location.PartNames;
import io.github.tarfs.internal.location.SplitLocation;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import org.jspecify.annotations.Nullable;

/** Tells the first of several parts from a whole archive that merely has such a name. */
public final class SplitArchives {
  private SplitArchives() {}

  /** The archive at a path, with its further parts if it has any; see {@link FileLocation#at}. */
  public static FileLocation locate(
      Path archive, @Nullable BasicFileAttributes seen, ReadOptions options) throws IOException {
    PartNames names = PartNames.startingAt(archive);
    if (names != null) {
      int count = names.count();
      if ((count > 1 || names.resumesAfter(count)) && !isWhole(names, count, options)) {
        return new SplitLocation(names, count, options.tempSpace());
      }
    }
    return FileLocation.at(archive, seen, options.tempSpace());
  }

  /** Rotated backups are numbered too, so only reading the first file to its end blocks tells. */
  private static boolean isWhole(PartNames names, int count, ReadOptions options)
      throws IOException {
    try (FileLocation first = FileLocation.at(names.first(), null, options.tempSpace())) {
      Archive archive = Loader.load(first.open(), first, options.forTrial(), false);
      try {
        long size = archive.plain().size();
        boolean mayLackPadding =
            count > 1
                && archive.compression() == Compression.NONE
                && size % Blocks.RECORD_SIZE != 0;
        return size == 0
            || (size >= archive.index().end + Blocks.SIZE
                && !(mayLackPadding && startsWithZeros(names.path(1))));
      } finally {
        archive.users().release();
      }
    } catch (TarFormatException | NotTarException e) {
      return false;
    }
  }

  private static boolean startsWithZeros(Path part) throws IOException {
    byte[] block = new byte[Blocks.SIZE];
    try (Source file = FileLocation.at(part).open()) {
      return file.readUpTo(0, ByteBuffer.wrap(block)) > 0 && Blocks.isZero(block);
    }
  }
}
