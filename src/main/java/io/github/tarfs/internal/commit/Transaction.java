package io.github.tarfs.internal.commit;

import static io.github.tarfs.internal.base.Causes.withCause;

import io.github.tarfs.internal.archive.Archive;
import io.github.tarfs.internal.archive.ReadOptions;
import io.github.tarfs.internal.base.Cancellation;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.SourceStream;
import io.github.tarfs.internal.bytes.Store;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.format.AppendMarker;
import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.location.ArchiveLocation;
import io.github.tarfs.internal.seek.Decompressed;
import io.github.tarfs.internal.tree.Node;
import io.github.tarfs.internal.tree.Tree;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.FileSystemException;
import java.util.Objects;
import org.apache.commons.io.function.IOConsumer;
import org.jspecify.annotations.Nullable;

/** The time from a first change to its commit or rollback, during which we are the one writer. */
public final class Transaction implements Closeable {
  enum State {
    OPEN,
    /** A change was cut short, so the changes can only be rolled back. */
    FAILED,
    APPENDED,
    REPLACED,
    CLOSED
  }

  /** What a rewrite gives. */
  public record Rewritten(CommitResult result, Source bytes) {}

  private final Tree tree;
  private final ArchiveLocation.Lease lease;
  private final ReadOptions reading;
  private final WriteOptions writing;

  /** Where someone else's bytes follow the archive, if any do. */
  private final @Nullable Long foreign;

  /** Null if the archive can only be rewritten. */
  private final @Nullable Tail tail;

  private final Placement placement;
  private State state = State.OPEN;
  private @Nullable Throwable failure;
  private long created;

  private Transaction(
      Tree tree,
      ArchiveLocation.Lease lease,
      ReadOptions reading,
      WriteOptions writing,
      @Nullable Long foreign,
      @Nullable Tail tail)
      throws IOException {
    this.tree = tree;
    this.lease = lease;
    this.reading = reading;
    this.writing = writing;
    this.foreign = foreign;
    this.tail = tail;
    long end = tree.archive.index().end();
    Staging staging =
        tail != null ? new Staging(tail, end) : new Staging(new Spool(reading.tempSpace()), 0);
    placement =
        new Placement(tree, staging, new SlotHeaders(tree, writing, tree.archive.globalsAt(end)));
  }

  /** Becomes the archive's writer, having cleared what a crash left. */
  public static Transaction begin(
      Tree tree, ArchiveLocation location, ReadOptions reading, WriteOptions writing)
      throws IOException {
    Archive archive = tree.archive;
    archive.requireConfirmed();
    Compression compression = writing.compressionFor(archive);
    writing.requireUsable(compression);
    for (boolean cleared = false; ; cleared = true) {
      ArchiveLocation.Lease lease = location.lease();
      try {
        ArchiveEnd end = ArchiveEnd.inspect(archive, location, reading.archive());

        lease.clearDraft();
        Store file = lease.inPlace();
        if (file == null || compression != Compression.NONE || end.foreign() != null) {
          return new Transaction(tree, lease, reading, writing, end.foreign(), null);
        }
        Tail tail = new Tail(archive, location, lease, file, writing.durable());
        AppendMarker leftover = end.leftover();
        if (leftover == null) {
          return new Transaction(
              tree, lease, reading, writing, null, writing.fixedTime() == null ? tail : null);
        } else if (cleared) {
          throw new FileSystemException(
              reading.archive(), null, "an unfinished append is still there after being cut off");
        }
        tail.recover(leftover);
      } catch (Throwable e) {
        Closer.closeAfter(e, lease);
        throw e;
      }
    }
  }

  public Tree tree() {
    return tree;
  }

  /** Entries made so far, less those removed. */
  public long created() {
    return created;
  }

  public void added() {
    created++;
  }

  public void removed(Node node) {
    created--;
    placement.removed(node);
  }

  public void renamed(Node node) {
    placement.renamed(node);
  }

  /** Runs the I/O of a change. One that the storage cuts short is never committed half made. */
  public void stage(IOConsumer<Placement> step) throws IOException {
    try {
      placement.staging.finishMove();
      step.accept(placement);
      placement.reclaim();
    } catch (Throwable e) {
      if (state == State.OPEN) {
        state = State.FAILED;
        failure = e;
      }
      throw e;
    }
  }

  public boolean isSound() {
    return state == State.OPEN;
  }

  public void requireSound() throws IOException {
    if (state == State.FAILED) {
      String reason = "an earlier write failed, so the uncommitted changes can only be rolled back";
      throw withCause(
          new FileSystemException(
              reading.archive(),
              null,
              reason + ": " + Objects.requireNonNull(failure).getMessage()),
          failure);
    } else if (tail != null) {
      tail.requireUnspoilt();
    }
  }

  /**
   * Commits by an append, or returns null if the changes need a rewrite. No staged content may lack
   * a name in the tree. If this fails, the old archive and the pending changes stand.
   */
  public @Nullable CommitResult append(Appender changes) throws IOException {
    if (tail == null || !changes.isSuitable(reading.maxEntries())) {
      return null;
    }
    CommitResult result = changes.commit(placement, tail);
    if (result != null) {
      state = State.APPENDED;
      tree.archive.raw().refresh();
      placement.staging.readFrom(tree.archive.raw());
    }
    return result;
  }

  /** Fails unless the archive is as it was opened, but for what this transaction has written. */
  private void verify() throws IOException {
    if (tail != null) {
      tail.verifyAll();
      return;
    }
    lease.verify(false);
    Archive archive = tree.archive;
    if (archive.compression() == Compression.NONE
        && !ArchiveEnd.stands(archive.raw(), archive.index().end())) {
      throw archive.changed();
    }
  }

  /** Commits by a rewrite. If that fails, the old archive and the pending changes stand. */
  public Rewritten rewrite(boolean keepVersions, boolean keepOld) throws IOException {
    verify();
    Archive archive = tree.archive;

    try (ArchiveLocation.Replacement replacement = lease.replace(keepOld)) {
      CommitResult result;
      try (OutputStream file = replacement.output(writing.durable())) {
        try (ArchiveWriter writer =
            new ArchiveWriter(writing, writing.compressionFor(archive), file)) {
          result =
              new Rewriter(tree, writing, Members::asItIs, piece -> piece.writeTo(writer))
                  .run(keepVersions);

          if (foreign == null) {
            writer.finish();
          } else {
            writer.finishWith(
                archive.plain(),
                Math.min(foreign & -Blocks.SIZE, archive.index().end() + Blocks.END_SIZE));
          }
        }
        if (archive.plain() instanceof Decompressed stream && stream.trailerOffset() >= 0) {
          new SourceStream(archive.raw(), stream.trailerOffset()).transferTo(file);
        }
      }
      replacement.prepare(writing.durable());
      verify();
      Cancellation.check();
      Source bytes = replacement.install(writing.durable());
      state = State.REPLACED;
      return new Rewritten(result, bytes);
    }
  }

  /** Takes back whatever was staged and not committed, and gives up the lock. */
  @Override
  public void close() throws IOException {
    State last = state;
    state = State.CLOSED;
    if (last != State.CLOSED) {
      if (last != State.APPENDED) {
        placement.staging.abandon();
      }
      Closer.closeAll(() -> placement.staging.area.clearUp(last), lease);
    }
  }
}
