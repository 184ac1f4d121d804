package io.github.tarfs.internal.volume;

import static io.github.tarfs.internal.base.Causes.withCause;

import io.github.tarfs.internal.archive.Archive;
import io.github.tarfs.internal.archive.StaleIndexException;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.commit.ArchiveWriter;
import io.github.tarfs.internal.commit.Placement;
import io.github.tarfs.internal.commit.Rewriter;
import io.github.tarfs.internal.commit.Transaction;
import io.github.tarfs.internal.content.FileContent;
import io.github.tarfs.internal.tree.Inode;
import io.github.tarfs.internal.tree.Tree;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.locks.ReentrantLock;

/**
 * The tree at one moment, to be written to a caller's stream under no lock. Pending files are held
 * open, and one is copied only if it is about to be changed meanwhile.
 */
final class TreeSnapshot implements Closeable {
  private final Volume volume;
  private final Archive archive;
  private final List<ArchiveWriter.Piece> pieces = new ArrayList<>();
  private final Map<FileContent, Held> held = new HashMap<>();

  /** Held while a file is read, so that none is swapped for its copy and changed halfway. */
  private final ReentrantLock readLock = new ReentrantLock();

  private TreeSnapshot(Volume volume, Archive archive) {
    this.volume = volume;
    this.archive = archive;
  }

  /** Call under the writer lock. */
  static TreeSnapshot take(Volume volume) throws IOException {
    Tree tree = volume.tree();
    tree.archive.requireConfirmed();
    Transaction transaction = volume.transaction();
    if (transaction != null) {
      transaction.requireSound();
    }
    TreeSnapshot snapshot = new TreeSnapshot(volume, tree.archive);
    tree.archive.users().retain();
    volume.contents().snapshots.add(snapshot);
    try {
      new Rewriter(tree, volume.writing, snapshot::hold, snapshot.pieces::add).run(true);
      return snapshot;
    } catch (Throwable e) {
      Closer.closeAfter(e, snapshot);
      throw e;
    }
  }

  private Source hold(Inode inode) {
    return held.computeIfAbsent(
        Objects.requireNonNull(inode.content),
        content -> {
          volume.contents().opened(inode, content);
          return new Held(inode, content);
        });
  }

  /** Keeps what the content is now, before it is changed from {@code position} on. */
  void beforeChange(FileContent content, long position) throws IOException {
    Held file = held.get(content);
    if (file != null && file.content == content && position < file.size) {
      FileContent copy = content.copy();
      volume.contents().opened(file.inode, copy);
      readLock.lock();
      try {
        file.content = copy;
      } finally {
        readLock.unlock();
      }
      volume.contents().closed(file.inode, content);
    }
  }

  void writeTo(OutputStream out) throws IOException {
    Compression compression = volume.writing.compressionFor(archive);
    try (ArchiveWriter writer =
        new ArchiveWriter(
            volume.writing, compression.writable() ? compression : Compression.NONE, out)) {
      for (ArchiveWriter.Piece piece : pieces) {
        piece.writeTo(writer);
        volume.requireOpen(); // or the bytes may have come from space that was given up
      }
      writer.finish();
    } catch (StaleIndexException e) {
      throw withCause(archive.changed(), e);
    }
    out.flush();
  }

  @Override
  public void close() throws IOException {
    volume.exclusively(
        () -> {
          volume.contents().snapshots.remove(this);
          Closeable user = archive.users()::release;
          try (user) {
            boolean freed = false;
            for (Held file : volume.isOpen() ? held.values() : List.<Held>of()) {
              freed |= volume.contents().closed(file.inode, file.content);
            }
            if (freed) {
              volume.afterClose(Placement::drain);
            }
          }
        });
  }

  private final class Held implements Source {
    final Inode inode;
    final long size;
    FileContent content;

    Held(Inode inode, FileContent content) {
      this.inode = inode;
      this.content = content;
      size = content.size();
    }

    @Override
    public long size() {
      return size;
    }

    @Override
    public int read(long position, ByteBuffer into) throws IOException {
      readLock.lock();
      try {
        return content.read(position, into);
      } finally {
        readLock.unlock();
      }
    }

    @Override
    public void close() {}
  }
}
