package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.format.Limits;
import io.github.tarfs.internal.format.SparseMap;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.attribute.FileTime;
import org.apache.commons.io.function.IOConsumer;
import org.apache.commons.io.function.IORunnable;
import org.jspecify.annotations.Nullable;

/** A file that is open for writing, or was written since the last commit. */
final class PendingFile extends OpenFile {
  private final EntryPath path;
  private final Inode inode;
  private final FileContent body;
  private final boolean writer;

  /** The name to stage the content under at close, if this open began it anew, and when. */
  private @Nullable Node fresh;

  private @Nullable Transaction freshIn;

  /** Call in the volume's turn. */
  PendingFile(Volume volume, EntryPath path, Inode inode, FileContent body, boolean writer) {
    super(volume, body);
    this.path = path;
    this.inode = inode;
    this.body = body;
    this.writer = writer;
    volume.contents.opened(body, writer);
  }

  /** Streams the still empty content into place under that name, or stages it at close. */
  void begin(Transaction transaction, Node node) throws IOException {
    fresh = node;
    freshIn = transaction;
    transaction.guard(() -> transaction.layout.stream(node, inode));
  }

  @Override
  public long write(long position, ByteBuffer from) throws IOException {
    return volume.inTurn(
        () -> {
          requireOpen();
          long at = position == AT_END ? body.size() : position;
          long end = at + from.remaining();
          if (at > Limits.ARCHIVE_BYTES || end > Limits.ARCHIVE_BYTES) {
            throw Errors.failure(path, "File too large (the limit is 4 PiB)");
          }
          if (from.hasRemaining()) {
            change(layout -> layout.write(inode, body, at, from), () -> body.write(at, from));
          }
          return end;
        });
  }

  @Override
  public void truncate(long size) throws IOException {
    volume.inTurn(
        () -> {
          requireOpen();
          if (size < body.size()) {
            resize(size);
          }
        });
  }

  @Override
  public void extend(long size) throws IOException {
    volume.inTurn(
        () -> {
          requireOpen();
          if (size > body.size()) {
            resize(size);
          }
        });
  }

  void resize(long size) throws IOException {
    change(layout -> layout.resize(inode, body, size), () -> body.resize(size));
  }

  private void change(IOConsumer<Layout> staged, IORunnable loose) throws IOException {
    if (body.revoked) {
      throw Errors.failure(path, "the changes to this file were rolled back; open it again");
    }
    boolean current = OpenContents.isCurrent(inode, body);
    Transaction transaction = current ? volume.begin(volume.workingTree()) : volume.transaction();
    if (current) {
      inode.dirty = true;
      FileTime now = volume.now();
      if (!now.equals(inode.metadata.modified())) {
        inode.metadata = inode.metadata.withModified(now);
      }
    }
    if (transaction == null) {
      loose.run();
    } else {
      transaction.guard(() -> staged.accept(transaction.layout));
    }
  }

  @Override
  public long key() {
    return inode.key;
  }

  @Override
  public @Nullable SparseMap sparseMap() throws IOException {
    return volume.inTurn(body::sparseMap);
  }

  @Override
  void release() throws IOException {
    volume.inTurn(
        () -> {
          if (!volume.isOpen()) {
            return;
          }
          Transaction transaction = volume.transaction();
          body.writers -= writer ? 1 : 0;
          try {
            if (writer && body.writers == 0 && transaction != null && transaction.isSound()) {
              Node node = transaction == freshIn ? fresh : null;
              transaction.guard(() -> transaction.layout.closed(body, node));
            }
          } finally {
            volume.contents.closed(inode, body);
          }
        });
  }
}
