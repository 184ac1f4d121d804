package io.github.tarfs.internal.transfer;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.format.SparseMap;
import io.github.tarfs.internal.transfer.ends.Content;
import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.TreeSource;
import io.github.tarfs.internal.tree.EntryPath;
import io.github.tarfs.internal.tree.Errors;
import io.github.tarfs.internal.volume.FileStatus;
import io.github.tarfs.internal.volume.OpenFile;
import io.github.tarfs.internal.volume.VolumeReader;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Objects;
import org.apache.commons.io.function.IOSupplier;
import org.jspecify.annotations.Nullable;

/** Reads a tar file system, from its index as far as that goes. */
final class ArchiveSource implements TreeSource {
  private final VolumeReader reader;

  private final int indexEpoch;

  /** Whether entries have to tell of a stored dot, which an older index does not know. */
  private final boolean dots;

  ArchiveSource(VolumeReader reader, boolean dots) throws IOException {
    this.dots = dots;
    this.reader = reader;
    indexEpoch = reader.indexEpoch();
  }

  /** What the copy has listed so far is worthless if the index has proved to be another file's. */
  private void requireSameIndex(Path path) throws IOException {
    if (reader.indexEpoch() != indexEpoch) {
      throw Errors.failure(
          path,
          "the saved index proved out of date during the copy and has been made anew; copy again");
    }
  }

  private <T> T checked(Path path, IOSupplier<T> read) throws IOException {
    T result;
    try {
      result = read.get();
    } catch (NoSuchFileException e) {
      requireSameIndex(path);
      throw e;
    }
    try {
      requireSameIndex(path);
    } catch (IOException e) {
      Closer.closeAfter(e, result instanceof OpenFile file ? file : null);
      throw e;
    }
    return result;
  }

  @Override
  public Entry read(Path path, boolean follow) throws IOException {
    FileStatus stat =
        checked(path, () -> reader.stat((EntryPath) path, follow, FileStatus.Detail.POSIX));
    Metadata metadata =
        new Metadata(
            stat.type(),
            stat.mode(),
            stat.owner(),
            stat.modified(),
            stat.linkName(),
            Metadata.Extras.NONE);
    String name = Objects.toString(path.getFileName(), "");
    int member = stat.namingMember();
    Entry.Kind kind =
        stat.isImplied()
            ? Entry.Kind.IMPLIED
            : dots && member >= 0 && checked(path, stat::isDotted)
                ? Entry.Kind.DOTTED
                : Entry.Kind.PLAIN;
    return new Entry(
        path,
        name,
        metadata,
        stat.size(),
        stat.key(),
        stat.isLinked(),
        member < 0 ? Entry.NO_MEMBER : member,
        kind);
  }

  @Override
  public Metadata impliedDirectory() throws IOException {
    return reader.impliedDirectory();
  }

  @Override
  public Metadata describe(Entry entry, boolean extendedAttributes) throws IOException {
    Metadata known = entry.metadata();
    // A file's header is checked when it is opened, and those of other entries here.
    if (!extendedAttributes
        && !known.isDevice()
        && (entry.type() == EntryType.FILE || reader.isConfirmed())) {
      return known;
    }
    Metadata stored =
        checked(entry.path(), () -> reader.metadata((EntryPath) entry.path(), entry.isDirectory()));
    return extendedAttributes
        ? stored
        : known.withDevice(stored.extras().devMajor(), stored.extras().devMinor());
  }

  @Override
  public Content open(Entry entry) throws IOException {
    OpenFile file = checked(entry.path(), () -> reader.open((EntryPath) entry.path(), false));
    long size = file.size();
    return new Content() {
      @Override
      public Entry opened(Entry seen) {
        return seen.withSize(size);
      }

      @Override
      public void fill(long position, ByteBuffer into) throws IOException {
        file.readFully(position, into);
      }

      @Override
      public boolean hasChanged(Entry opened) throws IOException {
        return file.size() != size;
      }

      @Override
      public @Nullable SparseMap data() throws IOException {
        return file.sparseMap();
      }

      @Override
      public void close() throws IOException {
        file.close();
      }
    };
  }
}
