package io.github.tarfs.internal.archive;

import static io.github.tarfs.internal.base.Causes.withCause;

import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.internal.base.Audience;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.base.Fault;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.TempSpace;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.CorruptStreamException;
import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.location.FileLocation;
import io.github.tarfs.internal.location.PartNames;
import io.github.tarfs.internal.location.SplitLocation;
import io.github.tarfs.internal.location.StorageKind;
import io.github.tarfs.internal.seek.Decompressed;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * From a name to the tar bytes that it stands for, for every way of reading: joins numbered parts,
 * and undoes compressions. {@link StreamLayers} does the latter for what cannot go back.
 */
public final class Opener {
  private Opener() {}

  /** The archive at a path, with its further parts if it has any. */
  public static FileLocation locate(Path archive, ReadOptions options) throws IOException {
    BasicFileAttributes seen = requireRegularFile(archive, options.archive());
    return locate(archive, countParts(archive, options), seen, options.tempSpace());
  }

  /** The same with the {@linkplain #countParts parts counted}; see {@link FileLocation#at}. */
  public static FileLocation locate(
      Path archive, int parts, @Nullable BasicFileAttributes seen, TempSpace space)
      throws IOException {
    return parts == 0
        ? FileLocation.at(archive, seen, space)
        : new SplitLocation(Objects.requireNonNull(PartNames.startingAt(archive)), parts, space);
  }

  /** The file's attributes, unless its provider has none. */
  public static @Nullable BasicFileAttributes requireRegularFile(Path archive, String name)
      throws IOException {
    BasicFileAttributes attributes = null;
    for (int attempt = 1; attributes == null; attempt++) {
      try {
        attributes = StorageKind.attributes(archive, BasicFileAttributes.class);
      } catch (NoSuchFileException e) {
        FileLocation.awaitName(archive, attempt, e);
      } catch (UnsupportedOperationException e) {
        return null; // a provider need only offer channels
      }
    }
    if (!attributes.isRegularFile()) {
      String problem =
          attributes.isDirectory()
              ? "not a tar archive but a directory"
                  + Audience.choose("", "; --image opens an OCI layout")
              : "not a regular file; a pipe or device can only be read as a stream";
      throw withCause(
          new TarFormatException(name, 0, null, problem), new Fault(Fault.Kind.NOT_TAR, problem));
    }
    return attributes;
  }

  /** How many numbered parts start with this file, or 0 if it is an archive by itself. */
  public static int countParts(Path archive, ReadOptions options) throws IOException {
    PartNames names = PartNames.startingAt(archive);
    if (names == null) {
      return 0;
    }
    int count = names.count();
    return (count > 1 || names.resumesAfter(count)) && !isWhole(names, count, options) ? count : 0;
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
    } catch (TarFormatException e) {
      return false;
    }
  }

  private static boolean startsWithZeros(Path part) throws IOException {
    byte[] block = new byte[Blocks.SIZE];
    try (Source file = FileLocation.at(part).open()) {
      return file.readUpTo(0, ByteBuffer.wrap(block)) > 0 && Blocks.isZero(block);
    }
  }

  /** The bytes inside all compressions of {@code raw}, which stays open; itself if it has none. */
  public static Source plain(Compression outermost, Source raw, ReadOptions options)
      throws IOException {
    if (outermost == Compression.NONE) {
      return raw;
    }
    Decompressed stream = null;
    try {
      stream = decompress(outermost, raw, options, null);
      for (int layers = 1; layers < Sniffer.MOST_LAYERS; layers++) {
        Compression next = compressionOf(stream);
        if (next == Compression.NONE) {
          break;
        }
        stream = new NestedCompression(decompress(next, stream, options, null), stream);
      }
      return stream;
    } catch (CorruptStreamException e) {
      Closer.closeAfter(e, stream);
      throw options.failure(0, e);
    } catch (Throwable e) {
      Closer.closeAfter(e, stream);
      throw e;
    }
  }

  /** Undoes one compression, which is all that an archive with saved seek points has. */
  public static Decompressed decompress(
      Compression format, Source raw, ReadOptions options, @Nullable Source seekPoints)
      throws IOException {
    return Decompressed.open(
        format, raw, options.tempSpace(), options.maxExpandedBytes(), seekPoints);
  }

  private static Compression compressionOf(Source stream) throws IOException {
    try {
      return Sniffer.compression(stream);
    } catch (CorruptStreamException e) {
      return Compression.NONE; // the scan meets the fault again, and knows whether to salvage
    }
  }
}
