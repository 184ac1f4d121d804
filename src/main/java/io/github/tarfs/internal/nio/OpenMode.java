package io.github.tarfs.internal.nio;

import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.volume.OpenFile;
import io.github.tarfs.internal.volume.VolumeEditor;
import java.io.IOException;
import java.nio.channels.NonReadableChannelException;
import java.nio.channels.NonWritableChannelException;
import java.nio.file.LinkOption;
import java.nio.file.OpenOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileAttribute;
import java.util.Collection;
import java.util.EnumSet;
import java.util.Objects;
import java.util.Set;

/** A checked set of open options. SYNC, DSYNC and SPARSE are accepted, and ask for nothing more. */
final class OpenMode {
  private final Set<StandardOpenOption> options = EnumSet.noneOf(StandardOpenOption.class);
  private boolean follow = true;

  OpenMode(Collection<? extends OpenOption> given) {
    for (OpenOption option : given) {
      if (Objects.requireNonNull(option) instanceof StandardOpenOption standard) {
        options.add(standard);
      } else if (option == LinkOption.NOFOLLOW_LINKS) {
        follow = false;
      } else {
        throw new UnsupportedOperationException(option + " not supported");
      }
    }
    if (appends() && (options.contains(READ) || options.contains(TRUNCATE_EXISTING))) {
      throw new IllegalArgumentException(
          options.contains(READ)
              ? "READ + APPEND not allowed"
              : "APPEND + TRUNCATE_EXISTING not allowed");
    }
  }

  /** This mode for an output stream, which always writes. */
  OpenMode forOutput() {
    if (options.contains(READ)) {
      throw new IllegalArgumentException("READ not allowed");
    }
    options.add(WRITE);
    return this;
  }

  boolean appends() {
    return options.contains(APPEND);
  }

  boolean writes() {
    return options.contains(WRITE) || appends();
  }

  boolean reads() {
    return options.contains(READ) || !writes();
  }

  /** As {@link #open}, but a directory can be opened to read, as on Linux. */
  OpenFile openForChannel(NioPath path, FileAttribute<?>... attributes) throws IOException {
    return writes() || options.contains(DELETE_ON_CLOSE)
        ? open(path, attributes)
        : path.core().reader.openFileOrDirectory(path, follow);
  }

  void requireReads() {
    if (!reads()) {
      throw new NonReadableChannelException();
    }
  }

  void requireWrites() {
    if (!writes()) {
      throw new NonWritableChannelException();
    }
  }

  OpenFile open(NioPath path, FileAttribute<?>... attributes) throws IOException {
    FileSystemCore core = path.core();
    boolean delete = options.contains(DELETE_ON_CLOSE);
    OpenFile file =
        writes()
            ? core.editor()
                .open(
                    path,
                    new VolumeEditor.Opening(
                        options.contains(CREATE),
                        options.contains(CREATE_NEW),
                        options.contains(TRUNCATE_EXISTING),
                        follow && !delete,
                        reads()),
                    AttributeNames.initial(path, EntryType.FILE, attributes))
            : core.reader.open(path, follow && !delete);
    if (delete) {
      // As on Unix, the name goes at once and the content with the last channel.
      try {
        core.editor().delete(path);
      } catch (Throwable e) {
        Closer.closeAfter(e, file);
        throw e;
      }
    }
    return file;
  }
}
