package io.github.tarfs.internal.transfer;

import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.format.SparseMap;
import io.github.tarfs.internal.tree.EntryPath;
import io.github.tarfs.internal.volume.FileStatus;
import io.github.tarfs.internal.volume.OpenFile;
import io.github.tarfs.internal.volume.VolumeReader;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Objects;

/** Reads a tar file system, from its index as far as that goes. */
final class ArchiveSource implements TreeSource {
  private final VolumeReader reader;

  ArchiveSource(VolumeReader reader) {
    this.reader = reader;
  }

  @Override
  public Entry read(Path path, boolean follow) throws IOException {
    FileStatus stat = reader.stat((EntryPath) path, follow, FileStatus.Detail.POSIX);
    Metadata metadata =
        new Metadata(
            stat.type(),
            stat.mode(),
            stat.owner(),
            stat.modified(),
            stat.linkName(),
            Metadata.Extras.NONE);
    String name = Objects.toString(path.getFileName(), "");
    return new Entry(
        path, name, metadata, stat.size(), stat.key(), stat.isLinked(), stat.dataOffset(), false);
  }

  @Override
  public Metadata describe(Entry entry, boolean extendedAttributes) throws IOException {
    Metadata known = entry.metadata();
    if (!extendedAttributes && !known.isDevice()) {
      return known;
    }
    Metadata stored = reader.metadata((EntryPath) entry.path(), entry.isDirectory());
    return extendedAttributes
        ? stored
        : known.withDevice(stored.extras().devMajor(), stored.extras().devMinor());
  }

  @Override
  public Content open(Entry entry) throws IOException {
    OpenFile file = reader.open((EntryPath) entry.path(), false);
    return new Content() {
      @Override
      public void fill(long position, ByteBuffer into) throws IOException {
        file.readFully(position, into);
      }

      @Override
      public SparseMap data() throws IOException {
        SparseMap map = file.sparseMap();
        if (map != null) {
          return map;
        }
        SparseMap.Builder whole = new SparseMap.Builder();
        whole.add(0, entry.size());
        return whole.build(entry.size());
      }

      @Override
      public void close() throws IOException {
        file.close();
      }
    };
  }
}
