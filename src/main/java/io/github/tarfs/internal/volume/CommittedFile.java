package io.github.tarfs.internal.volume;

import io.github.tarfs.internal.format.SparseMap;
import io.github.tarfs.internal.index.Archive;
import io.github.tarfs.internal.storage.Mapper;
import io.github.tarfs.internal.storage.Source;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** A committed member, open for reading. It keeps its bytes whatever becomes of its name. */
final class CommittedFile extends OpenFile {
  private final Archive archive;
  private final int member;

  private CommittedFile(Volume volume, Source content, Archive archive, int member) {
    super(volume, content);
    this.archive = archive;
    this.member = member;
  }

  static CommittedFile open(Volume volume, Archive archive, int member) throws IOException {
    if (!archive.users().retain()) {
      throw new Volume.Superseded();
    }
    try {
      return new CommittedFile(volume, archive.content(member), archive, member);
    } catch (IOException | RuntimeException e) {
      archive.users().release();
      throw e;
    }
  }

  @Override
  public <T> @Nullable T mapInPlace(long position, Mapper.Request<T> request) throws IOException {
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
    return archive.sparseMap(member);
  }

  @Override
  void release() throws IOException {
    archive.users().release();
  }
}
