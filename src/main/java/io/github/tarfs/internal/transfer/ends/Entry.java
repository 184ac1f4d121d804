package io.github.tarfs.internal.transfer.ends;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.format.Metadata;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * A file of the source, as one look at it shows it.
 *
 * @param name the last name of the path, raw bytes as surrogates
 * @param metadata perhaps without the link target and pax records. An id of -1 is unknown.
 * @param key what tells the file from all others of its file system, if anything does
 * @param linked whether it may have other names; if so, it has a key
 * @param offset where its content lies in an archive, or -1
 * @param socket whether it is none of the types that an archive knows, whatever metadata says
 * @param implied whether it is a directory for which its archive has no member
 */
public record Entry(
    Path path,
    String name,
    Metadata metadata,
    long size,
    @Nullable Object key,
    boolean linked,
    long offset,
    boolean socket,
    boolean implied) {
  public EntryType type() {
    return metadata.type();
  }

  public Entry withSize(long newSize) {
    return newSize == size
        ? this
        : new Entry(path, name, metadata, newSize, key, linked, offset, socket, implied);
  }

  public Entry at(Path other) {
    return new Entry(other, name, metadata, size, key, linked, offset, socket, implied);
  }

  public boolean isDirectory() {
    return type() == EntryType.DIRECTORY;
  }

  /** The bytes that copying it deals with. */
  public long contentSize() {
    return type() == EntryType.FILE ? size : 0;
  }
}
