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
public abstract sealed class Transaction implements Closeable
    permits InPlaceTransaction, SpooledTransaction {
  enum State {
    OPEN,
    /** A change was cut short, so the changes can only be rolled back. */
    FAILED,
    APPENDED,
    REPLACED,
    CLOSED
  }

  /** What a transaction works on. */
  record Context(
      Tree tree,
      ArchiveLocation location,
      ArchiveLocation.Lease lease,
      ReadOptions reading,
      WriteOptions writing,
      ArchiveEnd end) {}

  /** What a rewrite gives. */
  public record Rewritten(CommitResult result, Source bytes) {}

  final Context context;
  final SlotHeaders headers;
  final Placement placement;
  State state = State.OPEN;
  private @Nullable Throwable failure;
  private long created;

  Transaction(Context context, StagingArea space, long start) throws IOException {
    Archive archive = context.tree.archive;
    this.context = context;
    headers =
        new SlotHeaders(context.tree, context.writing, archive.globalsAt(archive.index().end()));
    placement = new Placement(context.tree, new Staging(space, start), headers);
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
        Context context = new Context(tree, location, lease, reading, writing, end);
        lease.clearDraft();
        Store file = lease.inPlace();
        if (file == null || compression != Compression.NONE || end.foreign() != null) {
          return new SpooledTransaction(context);
        }
        Tail tail =
            new Tail(archive, lease, file, ArchiveEnd.fileIdentity(location), writing.durable());
        AppendMarker leftover = end.leftover();
        if (leftover == null) {
          return writing.fixedTime() == null
              ? new InPlaceTransaction(context, tail)
              : new SpooledTransaction(context);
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

  public final Tree tree() {
    return context.tree;
  }

  /** Entries made so far, less those removed. */
  public final long created() {
    return created;
  }

  public final void added() {
    created++;
  }

  public final void removed(Node node) {
    created--;
    placement.removed(node);
  }

  public final void renamed(Node node) {
    placement.renamed(node);
  }

  /** Runs the I/O of a change. One that the storage cuts short is never committed half made. */
  public final void stage(IOConsumer<Placement> step) throws IOException {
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

  public final boolean isSound() {
    return state == State.OPEN;
  }

  public void requireSound() throws IOException {
    if (state == State.FAILED) {
      String reason = "an earlier write failed, so the uncommitted changes can only be rolled back";
      throw withCause(
          new FileSystemException(
              context.reading.archive(),
              null,
              reason + ": " + Objects.requireNonNull(failure).getMessage()),
          failure);
    }
  }

  /** Looks over the changes. */
  public final Appender survey() throws IOException {
    return new Appender(context.tree);
  }

  /**
   * Commits by an append, or returns null if the changes need a rewrite. No staged content may lack
   * a name in the tree. If this fails, the old archive and the pending changes stand.
   */
  public abstract @Nullable CommitResult append(Appender changes) throws IOException;

  /** Fails unless the archive is as it was opened, but for what this transaction has written. */
  abstract void verify() throws IOException;

  /** Commits by a rewrite. If that fails, the old archive and the pending changes stand. */
  public final Rewritten rewrite(boolean keepVersions, boolean keepOld) throws IOException {
    verify();
    Archive archive = context.tree.archive;
    WriteOptions writing = context.writing;
    try (ArchiveLocation.Replacement replacement = context.lease.replace(keepOld)) {
      CommitResult result;
      try (OutputStream file = replacement.output(context.writing.durable())) {
        try (ArchiveWriter writer =
            new ArchiveWriter(writing, writing.compressionFor(archive), file)) {
          result =
              new Rewriter(context.tree, writing, Members::asItIs, piece -> piece.writeTo(writer))
                  .run(keepVersions);
          Long foreign = context.end.foreign();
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

  /** Clears the staging space of a transaction that ended in {@code last}. */
  abstract void clearUp(State last) throws IOException;

  /** Takes back whatever was staged and not committed, and gives up the lock. */
  @Override
  public final void close() throws IOException {
    State last = state;
    state = State.CLOSED;
    if (last != State.CLOSED) {
      if (last != State.APPENDED) {
        placement.staging.abandon();
      }
      Closer.closeAll(() -> clearUp(last), context.lease);
    }
  }
}
