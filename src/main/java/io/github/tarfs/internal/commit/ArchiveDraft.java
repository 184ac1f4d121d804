package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.base.Cancellation;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.location.ArchiveLocation;
import io.github.tarfs.internal.location.FileLocation;
import io.github.tarfs.internal.tree.Errors;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.Path;
import java.util.List;

/**
 * An archive that is written from start to end, and then replaces the file at its location or
 * becomes the first there. Closed without {@link #install}, it leaves nothing behind.
 */
public final class ArchiveDraft implements Closeable {
  private final FileLocation location;
  private final boolean durable;
  private final Source old;
  private final ArchiveLocation.Lease lease;
  private final ArchiveLocation.Replacement replacement;

  /** Becomes the one writer at {@code location}, which it takes over. */
  public ArchiveDraft(FileLocation location, boolean durable) throws IOException {
    this.location = location;
    this.durable = durable;
    String name = Errors.shown(location.file());
    Source opened = null;
    ArchiveLocation.Lease leased = null;
    try {
      if (!location.isWritable()) {
        throw new AccessDeniedException(name);
      }
      opened = location.open();
      leased = location.lease();
      ArchiveEnd.requireNoWriter(opened, location, name);
      leased.clearDraft();
      replacement = leased.replace(false);
    } catch (Throwable e) {
      Closer.closeAfter(e, leased, opened, location);
      throw e;
    }
    old = opened;
    lease = leased;
  }

  /** The files that a tree must leave out, lest the archive be packed into itself. */
  public List<Path> ownFiles() {
    return List.of(location.file(), location.sibling());
  }

  /** Where to write the archive, once. The caller closes it before {@link #install}. */
  public OutputStream output() throws IOException {
    return replacement.output(durable);
  }

  /** Gives the archive its name, unless someone else has changed or made that file meanwhile. */
  public void install() throws IOException {
    replacement.prepare(durable);
    Cancellation.check();
    lease.verify(false);
    replacement.install(durable).close();
    if (durable) {
      location.forceName();
    }
  }

  @Override
  public void close() throws IOException {
    Closer.closeAll(replacement, lease, old, location);
  }
}
