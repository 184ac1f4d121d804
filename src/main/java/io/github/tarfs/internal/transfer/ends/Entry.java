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
 * @param member the number of the member that gives it its name, or {@link #NO_MEMBER}
 */
public record Entry(
    Path path,
    String name,
    Metadata metadata,
    long size,
    @Nullable Object key,
    boolean linked,
    int member,
    Kind kind) {
  /** Sorts after all members, as a pending change would be stored after them. */
  public static final int NO_MEMBER = Integer.MAX_VALUE;

  /** What its metadata cannot say. */
  public enum Kind {
    PLAIN,
    /** Its member's name starts with {@code ./}. */
    DOTTED,
    /** A directory for which its archive has no member. */
    IMPLIED,
    /** None of the types that an archive knows, whatever the metadata says. */
    SOCKET
  }

  public static Entry impliedDirectory(Path path, String name, Metadata metadata) {
    return new Entry(path, name, metadata, 0, null, false, NO_MEMBER, Kind.IMPLIED);
  }

  public EntryType type() {
    return metadata.type();
  }

  public Entry withSize(long newSize) {
    return newSize == size
        ? this
        : new Entry(path, name, metadata, newSize, key, linked, member, kind);
  }

  public Entry unlinked() {
    return new Entry(path, name, metadata, size, key, false, member, kind);
  }

  public Entry asLinked() {
    return new Entry(path, name, metadata, size, key, key != null, member, kind);
  }

  public Entry at(Path other) {
    return new Entry(other, name, metadata, size, key, linked, member, kind);
  }

  /** Tells whether two looks at a file have shown the same. */
  public boolean isSameVersion(Entry other) {
    return size == other.size
        && metadata.mode() == other.metadata.mode()
        && metadata.modified().equals(other.metadata.modified())
        && metadata.owner().equals(other.metadata.owner());
  }

  public boolean isDirectory() {
    return type() == EntryType.DIRECTORY;
  }

  public boolean isImplied() {
    return kind == Kind.IMPLIED;
  }

  public boolean isDotted() {
    return kind == Kind.DOTTED;
  }

  /** The bytes that copying it deals with. */
  public long contentSize() {
    return type() == EntryType.FILE ? size : 0;
  }
}
