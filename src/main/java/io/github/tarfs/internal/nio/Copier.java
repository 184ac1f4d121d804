package io.github.tarfs.internal.nio;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardCopyOption.COPY_ATTRIBUTES;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.tree.Errors;
import io.github.tarfs.internal.volume.FileStatus;
import io.github.tarfs.internal.volume.OpenFile;
import io.github.tarfs.internal.volume.VolumeEditor;
import java.io.IOException;
import java.nio.file.AtomicMoveNotSupportedException;
import java.nio.file.CopyOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.attribute.FileTime;
import java.util.List;

/** Copies and moves one entry, within an archive or between two. */
public final class Copier {
  private static final int PERMISSION_BITS = 0777;

  private Copier() {}

  private static List<CopyOption> checked(CopyOption[] options, CopyOption special) {
    List<CopyOption> given = List.of(options);
    for (CopyOption option : given) {
      if (option != special && option != REPLACE_EXISTING && option != NOFOLLOW_LINKS) {
        throw new UnsupportedOperationException("Unsupported option: " + option);
      }
    }
    return given;
  }

  public static void copy(NioPath from, NioPath to, CopyOption... options) throws IOException {
    List<CopyOption> given = checked(options, COPY_ATTRIBUTES);
    copy(
        from,
        to,
        !given.contains(NOFOLLOW_LINKS),
        given.contains(COPY_ATTRIBUTES),
        given.contains(REPLACE_EXISTING));
  }

  private static void copy(
      NioPath from, NioPath to, boolean follow, boolean attributes, boolean replace)
      throws IOException {
    FileSystemCore source = from.core();
    VolumeEditor editor = to.core().editor();
    FileStatus stat = source.reader.stat(from, follow, FileStatus.Detail.BASIC);
    if (source.equals(to.core()) && isAt(to, stat)) {
      return;
    }
    Metadata original = source.reader.metadata(from, follow);
    Metadata metadata =
        attributes
            ? withStorableTimes(original, editor)
            : editor
                .fresh(original.type())
                .withMode(original.mode() & PERMISSION_BITS)
                .withLinkName(original.linkName())
                .withDevice(original.extras().devMajor(), original.extras().devMinor());
    boolean hasContent = stat.type() == EntryType.FILE || stat.type() == EntryType.HARD_LINK;
    try (OpenFile content = hasContent ? source.reader.open(from, follow) : null) {
      editor.create(to, metadata, content, replace);
    }
  }

  private static Metadata withStorableTimes(Metadata metadata, VolumeEditor editor) {
    FileTime accessed = metadata.extras().accessed();
    Metadata rounded = metadata.withModified(editor.storable(metadata.modified()));
    return accessed == null ? rounded : rounded.withAccessed(editor.storable(accessed));
  }

  private static boolean isAt(NioPath path, FileStatus file) throws IOException {
    try {
      return path.core().reader.stat(path, false, FileStatus.Detail.BASIC).key() == file.key();
    } catch (NoSuchFileException e) {
      return false;
    }
  }

  public static void move(NioPath from, NioPath to, CopyOption... options) throws IOException {
    List<CopyOption> given = checked(options, ATOMIC_MOVE);
    FileSystemCore source = from.core();
    if (source.equals(to.core())) {
      source.editor().move(from, to, given.contains(REPLACE_EXISTING), given.contains(ATOMIC_MOVE));
      return;
    }
    if (given.contains(ATOMIC_MOVE)) {
      throw new AtomicMoveNotSupportedException(
          Errors.shown(from), Errors.shown(to), "the two are in different file systems");
    }

    source.editor().requireRemovable(from);
    copy(from, to, false, true, given.contains(REPLACE_EXISTING));
    source.editor().delete(from);
  }
}
