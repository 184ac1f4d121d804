package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.format.AppendMarker;
import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.format.Window;
import io.github.tarfs.internal.index.Archive;
import io.github.tarfs.internal.index.ReadOptions;
import io.github.tarfs.internal.seek.Decompressed;
import io.github.tarfs.internal.storage.ArchiveLocation;
import io.github.tarfs.internal.storage.Source;
import io.github.tarfs.internal.storage.SourceStream;
import io.github.tarfs.internal.storage.SpillStore;
import io.github.tarfs.internal.storage.Store;
import io.github.tarfs.internal.storage.StoreStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.FileSystemException;
import java.nio.file.attribute.FileTime;
import java.util.Objects;
import org.apache.commons.io.IOUtils;
import org.apache.commons.io.function.IORunnable;
import org.apache.commons.io.output.CloseShieldOutputStream;
import org.jspecify.annotations.Nullable;

/** The time from a first change to its commit or rollback, during which we are the one writer. */
final class Transaction implements Closeable {
  final Tree tree;
  final Layout layout;

  /** Whether anything has been renamed. */
  boolean renamed;

  /** Entries made so far, less those removed. */
  long created;

  private final Archive archive;
  private final ArchiveLocation location;
  private final ArchiveLocation.Lease lease;
  private final ReadOptions reading;
  private final WriteOptions writing;
  private final Compression compression;
  private final Staging staging;

  /** The end of the archive's own file, where it can be written to. */
  private final @Nullable Tail tail;

  /** Where members are staged if not in the tail. */
  private final @Nullable Store spool;

  /** Where someone else's bytes start after the end of the archive, if there are any. */
  private final @Nullable Long foreign;

  private @Nullable Throwable failure;
  private boolean published;
  private boolean replaced;
  private boolean closed;

  private Transaction(
      Tree tree,
      ArchiveLocation location,
      ArchiveLocation.Lease lease,
      ReadOptions reading,
      WriteOptions writing)
      throws IOException {
    this.tree = tree;
    this.archive = tree.archive;
    this.location = location;
    this.lease = lease;
    this.reading = reading;
    this.writing = writing;
    this.compression = outputCompression(archive, writing);
    compression.requireAvailable();

    long end = archive.index().end();
    Window window = new Window(archive.plain());
    long other = window.skipZeros(end, Long.MAX_VALUE);
    boolean clean = !window.has(other);
    boolean plain = archive.compression() == Compression.NONE;
    AppendMarker found = clean || !plain ? null : AppendMarker.find(archive.raw(), end);
    AppendMarker left = found != null && found.start() <= end ? found : null;
    foreign = clean || left != null ? null : other;
    long identity = location.stamp().key().hashCode();
    if (left != null && location.isNear() && MarkerOwner.isAtWork(left, identity)) {
      throw new FileSystemException(
          reading.archive(),
          null,
          "another writer, process " + left.pid() + ", has uncommitted changes to this archive");
    }
    verifyEnd(window, other);
    // Judged only under the lock: a scan may have met another writer's first append halfway.
    if (foreign != null && archive.isDoubtful()) {
      throw new FileSystemException(
          reading.archive(),
          null,
          "it may be no tar archive: it holds zeros, and then other bytes");
    }
    lease.clearDraft();

    Store file = lease.inPlace();
    tail =
        file != null && plain && foreign == null
            ? new Tail(archive, lease, file, identity, writing.durable())
            : null;
    Tail dirty = tail;
    if (dirty != null && left != null) {
      undoing(() -> dirty.reclaim(left));
    }
    if (tail != null && compression == Compression.NONE && writing.fixedTime() == null) {
      spool = null;
      staging = new Staging(tail, end);
    } else {
      spool = new SpillStore(reading.tempSpace());
      staging = new Staging(Staging.Space.of(spool), 0);
    }
    layout = new Layout(tree, staging, reading.charset(), archive.globalsAt(end));
  }

  static Transaction begin(
      Tree tree, ArchiveLocation location, ReadOptions reading, WriteOptions writing)
      throws IOException {
    tree.archive.requireConfirmed();
    ArchiveLocation.Lease lease = location.lease();
    try {
      return new Transaction(tree, location, lease, reading, writing);
    } catch (IOException | RuntimeException | Error e) {
      IOUtils.closeQuietly(lease, e::addSuppressed);
      throw e;
    }
  }

  /** The compression that the archive has; an empty file has none to go by. */
  static Compression outputCompression(Archive archive, WriteOptions writing) throws IOException {
    boolean empty = archive.index().end() == 0 && archive.raw().size() == 0;
    return empty ? writing.compression() : archive.compression();
  }

  /** Catches a change that left size and time alone, as {@code tar -r} within the padding can. */
  private void verifyEnd(Window window, long firstNonZero) throws IOException {
    if (firstNonZero < archive.index().end() + Blocks.SIZE && window.has(firstNonZero)) {
      throw archive.changed();
    }
    int count = tree.members.count();
    if (count > 0 && archive.compression() == Compression.NONE) {
      archive.header(count - 1);
    }
  }

  /** If clearing the tail fails halfway, a later change must not take that for someone else's. */
  private void undoing(IORunnable clear) throws IOException {
    try {
      clear.run();
    } catch (IOException e) {
      if (tail != null && !tail.isInDoubt()) {
        IOUtils.closeQuietly(() -> lease.closeWritten(false), e::addSuppressed);
      }
      throw e;
    }
  }

  /** Runs the I/O of a change. One that the storage cuts short is never committed half made. */
  void guard(IORunnable step) throws IOException {
    try {
      step.run();
    } catch (IOException | RuntimeException | Error e) {
      failure = failure != null ? failure : e;
      throw e;
    }
  }

  boolean isSound() {
    return failure == null;
  }

  void requireSound() throws IOException {
    if (failure != null) {
      String reason = "an earlier write failed, so the uncommitted changes can only be rolled back";
      throw (IOException)
          new FileSystemException(reading.archive(), null, reason + ": " + failure.getMessage())
              .initCause(failure);
    }
    if (tail != null) {
      tail.requireUnspoilt();
    }
  }

  boolean canAppend() {
    return spool == null;
  }

  /** Commits by an append. */
  CommitResult append(Appender appender) throws IOException {
    CommitResult outcome = appender.commit(layout, staging, Objects.requireNonNull(tail));
    published = true;
    staging.readFrom(archive.raw());
    return outcome;
  }

  /** What a rewrite gives. */
  record Rewritten(CommitResult outcome, Source bytes) {}

  /** Commits by a rewrite. If that fails, the old archive and the pending changes stand. */
  Rewritten rewrite(boolean keepVersions, Iterable<FileContent> open) throws IOException {
    verify();
    layout.evacuate(open);
    try (ArchiveLocation.Replacement replacement = lease.replace()) {
      CommitResult outcome;
      try (OutputStream file = new StoreStream(replacement.store())) {
        outcome = write(tree, reading, writing, compression, file, keepVersions, foreign);
        if (archive.plain() instanceof Decompressed stream && stream.trailerOffset() >= 0) {
          new SourceStream(archive.raw(), stream.trailerOffset()).transferTo(file);
        }
      }
      replacement.prepare(writing.durable());
      verify();
      Source bytes = replacement.install(writing.durable());
      replaced = true;
      return new Rewritten(outcome, bytes);
    }
  }

  private void verify() throws IOException {
    if (tail != null) {
      tail.verifyAll();
    } else {
      lease.verify(false);
    }
  }

  /** Writes the tree as a whole archive, and leaves {@code file} open. */
  static CommitResult write(
      Tree tree,
      ReadOptions reading,
      WriteOptions writing,
      Compression compression,
      OutputStream file,
      boolean keepVersions,
      @Nullable Long foreign)
      throws IOException {
    try (OutputStream out = compression.compress(CloseShieldOutputStream.wrap(file))) {
      Rewriter rewriter = new Rewriter(tree, reading.charset(), out);
      FileTime fixedTime = writing.fixedTime();
      if (fixedTime != null) {
        rewriter.writeReproducibly(fixedTime);
      } else {
        rewriter.writeMembers(keepVersions);
      }
      rewriter.writeEnd(foreign);
      return rewriter.outcome;
    }
  }

  /** Takes back whatever was staged and not committed, and gives up the lock. */
  @Override
  public void close() throws IOException {
    if (closed) {
      return;
    }
    closed = true;
    try (lease;
        spool) {
      if (tail == null || !tail.isTouched()) {
        return;
      }
      tail.settle();
      if (published) {
        lease.closeWritten(false);
      } else if (!replaced) {
        tail.requireOurs();
        undoing(tail::discard);
        lease.closeWritten(tail.isRestorable());
      } else if (location.isNear()) {
        // The old file may live on under another name. Only here is it sure to be the old file.
        IOUtils.closeQuietly(
            () -> {
              tail.requireOurs();
              tail.discard();
            });
      }
    }
  }
}
