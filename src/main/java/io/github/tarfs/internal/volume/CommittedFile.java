package io.github.tarfs.internal.volume;

import io.github.tarfs.internal.archive.Archive;
import io.github.tarfs.internal.bytes.MemoryMapper;
import io.github.tarfs.internal.bytes.Slice;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.format.Header;
import io.github.tarfs.internal.format.SparseMap;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A committed member, open for reading. It keeps its bytes whatever becomes of its name. */
final class CommittedFile extends OpenFile {
  private final Archive archive;
  private final int member;
  private final boolean overtaken;

  private CommittedFile(
      Volume volume, Source content, Archive archive, int member, boolean overtaken) {
    super(volume, content);
    this.overtaken = overtaken;
    this.archive = archive;
    this.member = member;
  }

  static CommittedFile open(Volume volume, Archive archive, int member) throws IOException {
    return open(volume, archive, member, null);
  }

  /**
   * Given its {@code header}, opens the data that a member had before a link brought other data.
   */
  static CommittedFile open(Volume volume, Archive archive, int member, @Nullable Header header)
      throws IOException {
    if (!archive.users().retain()) {
      throw new Volume.Superseded();
    }
    try {
      if (header == null) {
        return new CommittedFile(volume, archive.content(member), archive, member, false);
      }
      SparseMap sparse = header.sparse();
      Source own =
          sparse != null
              ? sparse.expand(archive.plain(), header.dataOffset())
              : new Slice(archive.plain(), header.dataOffset(), header.size());
      return new CommittedFile(volume, own, archive, member, true);
    } catch (IOException | RuntimeException e) {
      archive.users().release();
      throw e;
    }
  }

  @Override
  public <T> @Nullable T mapInPlace(long position, MemoryMapper.Request<T> request)
      throws IOException {
    return sparseMap() != null
        ? null
        : archive
            .plain()
            .mapInPlace(archive.index().members().dataOffset(member) + position, request);
  }

  @Override
  public long key() {
    return archive.index().members().fileKey(member);
  }

  @Override
  public @Nullable SparseMap sparseMap() throws IOException {
    return overtaken ? archive.header(member).sparse() : archive.sparseMap(member);
  }

  @Override
  void release() throws IOException {
    archive.users().release();
  }
}
