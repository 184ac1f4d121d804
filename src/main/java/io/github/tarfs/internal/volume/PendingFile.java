package io.github.tarfs.internal.volume;

import io.github.tarfs.internal.bytes.Buffers;
import io.github.tarfs.internal.bytes.MemoryMapper;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.commit.Holes;
import io.github.tarfs.internal.commit.Placement;
import io.github.tarfs.internal.commit.Transaction;
import io.github.tarfs.internal.content.FileContent;
import io.github.tarfs.internal.content.ScratchBlocks;
import io.github.tarfs.internal.format.Limits;
import io.github.tarfs.internal.format.SparseMap;
import io.github.tarfs.internal.tree.Anchor;
import io.github.tarfs.internal.tree.EntryPath;
import io.github.tarfs.internal.tree.Errors;
import io.github.tarfs.internal.tree.Inode;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.attribute.FileTime;
import org.apache.commons.io.function.IOConsumer;
import org.apache.commons.io.function.IORunnable;
import org.jspecify.annotations.Nullable;

/** A file that is open for writing, or was written since the last commit. */
final class PendingFile extends OpenFile {
  enum Use {
    READ,
    WRITE,
    READ_WRITE
  }

  private final EntryPath path;
  private final Inode inode;
  private final FileContent content;
  private final Use use;

  /** Finds the name under which to report changes, once anyone watches. */
  private @Nullable Anchor anchor;

  /** Call under the writer lock. */
  PendingFile(Volume volume, EntryPath path, Inode inode, FileContent content, Use use) {
    super(volume, content);
    this.path = path;
    this.inode = inode;
    this.content = content;
    this.use = use;
    volume.contents().opened(inode, content);
    count(1);
  }

  private void count(int handles) {
    content.writers += use != Use.READ ? handles : 0;
    content.writeOnly += use == Use.WRITE ? handles : 0;
  }

  @Override
  public long write(long position, ByteBuffer from) throws IOException {
    return volume.exclusively(
        () -> {
          requireOpen();
          long at = position == AT_END ? content.size() : position;
          long end = at + from.remaining();
          if (at > Limits.ARCHIVE_BYTES || end > Limits.ARCHIVE_BYTES) {
            throw Errors.failure(path, "File too large (the limit is 4 PiB)");
          }
          requireFormat(end);
          if (volume.writing.holes() == Holes.ALWAYS && at >= content.size()) {
            writeWithoutZeros(at, from);
          } else if (from.hasRemaining()) {
            writeAt(at, from);
          }
          return end;
        });
  }

  void openedAs(byte[] name) {
    anchor = new Anchor(inode.key, name);
  }

  private void requireFormat(long size) throws IOException {
    if (size > Integer.MAX_VALUE) {
      volume.writing.format().require("a file", inode.metadata, size);
    }
  }

  private void writeAt(long at, ByteBuffer from) throws IOException {
    change(
        at, placement -> placement.write(inode, content, at, from), () -> content.write(at, from));
  }

  /** Adds to the end of the file, and leaves holes for whole blocks of zeros. */
  private void writeWithoutZeros(long position, ByteBuffer from) throws IOException {
    for (long at = position; from.hasRemaining(); ) {
      ByteBuffer block =
          Buffers.take(
              from,
              (int) Math.min(from.remaining(), ScratchBlocks.BLOCK - at % ScratchBlocks.BLOCK));
      long end = at + block.remaining();
      if (block.remaining() == ScratchBlocks.BLOCK && Buffers.isZero(block)) {
        resize(end);
      } else {
        writeAt(at, block);
      }
      at = end;
    }
  }

  @Override
  public void truncate(long size) throws IOException {
    volume.exclusively(
        () -> {
          requireOpen();
          if (size < content.size()) {
            resize(size);
          }
        });
  }

  @Override
  public void extend(long size) throws IOException {
    volume.exclusively(
        () -> {
          requireOpen();
          if (size > content.size()) {
            requireFormat(size);
            resize(size);
          }
        });
  }

  void resize(long size) throws IOException {
    change(size, placement -> placement.resize(content, size), () -> content.resize(size));
  }

  void requireNotRevoked() throws IOException {
    if (content.revoked) {
      throw Errors.failure(path, "the changes to this file were rolled back; open it again");
    }
  }

  private void change(long from, IOConsumer<Placement> staged, IORunnable loose)
      throws IOException {
    requireNotRevoked();
    boolean current = OpenContents.isCurrent(inode, content);
    Transaction transaction = current ? volume.begin(volume.workingTree()) : volume.transaction();
    for (TreeSnapshot snapshot : volume.contents().snapshots) {
      snapshot.beforeChange(content, from);
    }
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
      transaction.requireSound();
      transaction.stage(staged);
    }
    if (current && volume.observers.exist()) {
      anchor = anchor != null ? anchor : new Anchor(inode.key, path.key());
      volume.observers.modified(volume.tree(), anchor.find(volume.tree()));
    }
    volume.contents().scratch.shrink();
  }

  @Override
  public <T> @Nullable T mapInPlace(long position, MemoryMapper.Request<T> request)
      throws IOException {
    Source base = volume.exclusively(() -> content.isJustBase() ? content.base() : null);
    return base == null || position + request.size() > base.size()
        ? null
        : base.mapInPlace(position, request);
  }

  @Override
  public long key() {
    return inode.key;
  }

  @Override
  public @Nullable SparseMap sparseMap() throws IOException {
    return volume.exclusively(content::sparseMap);
  }

  @Override
  void release() throws IOException {
    volume.exclusively(
        () -> {
          if (!volume.isOpen()) {
            return;
          }
          count(-1);
          boolean freed = volume.contents().closed(inode, content);
          if (use != Use.READ && content.writers == 0) {
            volume.afterClose(placement -> placement.closed(content));
          } else if (freed) {
            volume.afterClose(Placement::drain);
          }
        });
  }
}
