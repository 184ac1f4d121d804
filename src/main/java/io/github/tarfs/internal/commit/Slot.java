package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.content.FileContent;
import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.format.SparseMap;
import io.github.tarfs.internal.tree.Inode;
import io.github.tarfs.internal.tree.Node;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** One staged member. A file's content reads its bytes through it, and frees it by closing it. */
final class Slot implements Source {
  private final Placement owner;
  final Inode inode;

  /** The name that the header gives. */
  Node node;

  /** For a hard link, the name that holds the data. */
  final @Nullable Node target;

  /** The content that was staged here, unless the member is only a header. */
  final @Nullable FileContent content;

  final @Nullable SparseMap sparse;

  /** What the staged header says; null if it must be written again whatever the inode says. */
  @Nullable Metadata written;

  // Set by SlotList alone.
  long headerAt;
  long dataAt;
  long storedSize;
  @Nullable Slot previous;
  @Nullable Slot next;

  Slot(Placement owner, Node node, Inode inode, @Nullable Node target, @Nullable SparseMap sparse) {
    this.owner = owner;
    this.node = node;
    this.inode = inode;
    this.target = target;
    this.content = target == null ? inode.content : null;
    this.sparse = sparse;
  }

  long dataEnd() {
    return dataAt + storedSize;
  }

  long end() {
    return Blocks.padded(dataEnd());
  }

  @SuppressWarnings("ReferenceEquality") // Metadata is replaced whenever it changes.
  boolean hasCurrentHeader() {
    return written == inode.metadata;
  }

  /** Tells whether the name is in the tree, and still stands for what was staged. */
  boolean isNamed() {
    return node.attached && (content == null || inode.content == content);
  }

  /** Tells whether nothing has been laid over the staged bytes, or cut off them. */
  boolean holdsAllContent() {
    return content == null || (content.isJustBase() && content.size() == size());
  }

  /** How many of the stored bytes belong to the content's first {@code size}. */
  long storedBelow(long size) {
    long stored = sparse == null ? size : 0;
    for (int range = 0; sparse != null && range < sparse.count(); range++) {
      stored += Math.max(0, Math.min(size, sparse.end(range)) - sparse.start(range));
    }
    return Math.min(stored, storedSize);
  }

  @Override
  public long size() {
    return sparse != null ? sparse.size() : storedSize;
  }

  @Override
  public int read(long position, ByteBuffer into) throws IOException {
    return sparse == null
        ? owner.staging.read(this, position, into)
        : sparse.expand(new Stored(), 0).read(position, into);
  }

  @Override
  public void close() {
    owner.free(this);
  }

  /** The bytes as they lie, without holes. */
  private final class Stored implements Source {
    @Override
    public long size() {
      return storedSize;
    }

    @Override
    public int read(long position, ByteBuffer into) throws IOException {
      return owner.staging.read(Slot.this, position, into);
    }

    @Override
    public void close() {}
  }
}
