package io.github.tarfs;

import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.nio.AttributeNames;
import io.github.tarfs.internal.nio.TarUri;
import java.io.IOException;
import java.nio.file.FileStore;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileAttributeView;
import java.nio.file.attribute.FileStoreAttributeView;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** An archive as a store: it takes the size of its file, and can grow as far as that file can. */
final class TarFileStore extends FileStore {
  private final TarFileSystem system;

  TarFileStore(TarFileSystem system) {
    this.system = system;
  }

  @Override
  public String name() {
    return system.toString();
  }

  @Override
  public String type() {
    return TarUri.SCHEME;
  }

  @Override
  public boolean isReadOnly() {
    return system.isReadOnly();
  }

  @Override
  public long getTotalSpace() throws IOException {
    long total = system.reader.storedSize() + getUsableSpace();
    return total < 0 ? Long.MAX_VALUE : total;
  }

  @Override
  public long getUsableSpace() throws IOException {
    system.volume.requireOpen();
    Path file = system.origin.file();
    if (isReadOnly()) {
      return 0;
    }
    return file != null
        ? Files.getFileStore(file).getUsableSpace()
        : Runtime.getRuntime().maxMemory();
  }

  @Override
  public long getUnallocatedSpace() throws IOException {
    return getUsableSpace();
  }

  @Override
  public long getBlockSize() {
    return Blocks.SIZE;
  }

  @Override
  public boolean supportsFileAttributeView(Class<? extends FileAttributeView> type) {
    return AttributeViews.of(system.root(), type, true) != null;
  }

  @Override
  public boolean supportsFileAttributeView(String name) {
    return AttributeNames.VIEWS.contains(name);
  }

  @Override
  public <V extends FileStoreAttributeView> @Nullable V getFileStoreAttributeView(Class<V> type) {
    Objects.requireNonNull(type);
    return null;
  }

  @Override
  public Object getAttribute(String attribute) throws IOException {
    return switch (attribute) {
      case "totalSpace" -> getTotalSpace();
      case "usableSpace" -> getUsableSpace();
      case "unallocatedSpace" -> getUnallocatedSpace();
      default -> throw new UnsupportedOperationException("'" + attribute + "' not recognized");
    };
  }

  @Override
  public String toString() {
    return name() + " (tar)";
  }
}
