package io.github.tarfs.internal.volume;

import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.format.SparseMap;
import io.github.tarfs.internal.tree.EntryPath;
import io.github.tarfs.internal.tree.Errors;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** A directory that is open as a channel, which programs do to force it. It cannot be read. */
final class OpenDirectory extends OpenFile {
  private final long key;

  private record NoContent(EntryPath path) implements Source {
    @Override
    public long size() {
      return 0;
    }

    @Override
    public int read(long position, ByteBuffer into) throws IOException {
      throw Errors.isDirectory(path);
    }

    @Override
    public void close() {}
  }

  private OpenDirectory(Volume volume, EntryPath path, long key) {
    super(volume, new NoContent(path));
    this.key = key;
  }

  /** Declared as the supertype, so that verifying the caller does not load this class. */
  static OpenFile open(Volume volume, EntryPath path, long key) {
    return new OpenDirectory(volume, path, key);
  }

  @Override
  public long key() {
    return key;
  }

  @Override
  public @Nullable SparseMap sparseMap() {
    return null;
  }

  @Override
  void release() {}
}
