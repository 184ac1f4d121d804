package io.github.tarfs.internal.location;

import static io.github.tarfs.internal.base.Causes.withCause;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.bytes.BlockCache;
import io.github.tarfs.internal.bytes.Shelter;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.Store;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * An archive on an SFTP server. There are no file keys and, in version 3, no locks: {@link
 * SftpDraft} keeps writers apart, and each commit leaves a later time than the one before it. Every
 * call to the provider runs in a {@link Shelter}.
 */
final class SftpLocation extends FileLocation {
  private static final long SECOND = TimeUnit.SECONDS.toNanos(1);

  /** A time that is further ahead is not the work of quick commits, and is not kept up. */
  private static final long MOST_AHEAD = TimeUnit.HOURS.toNanos(1);

  /** The answer of {@link #wasWrittenTo} is kept so many times as long as it took to get. */
  private static final int LOOK_SPACING = 10;

  private volatile Path sibling;
  private volatile @Nullable Source reader;
  private volatile @Nullable FileStamp lastSeen;
  private volatile long nextLook = System.nanoTime();

  SftpLocation(Path file, FileStamp stamp) {
    super(file, stamp);
    sibling = Siblings.ownDraft(file);
  }

  @Override
  public Path sibling() {
    return sibling;
  }

  @Override
  Source openFile() throws IOException {
    return readFrom(openAsStamped(() -> new SftpFile(file, READ)));
  }

  private Source readFrom(SftpFile opened) {
    Source cached = BlockCache.ofChanging(opened.readAs(file, stamp.size()));
    reader = cached;
    lastSeen = stamp;
    return cached;
  }

  @Override
  public boolean wasWrittenTo() {
    Source cached = reader;
    long start = System.nanoTime();
    if (cached != null && start - nextLook >= 0) {
      FileStamp found;
      try {
        found = Shelter.callOrLeave(() -> FileStamp.of(file), () -> 0);
      } catch (IOException e) {
        found = FileStamp.MISSING; // it may live on under another name
      }
      if (!found.equals(lastSeen)) {
        cached.refresh(); // or a cached header would vouch for other content
        lastSeen = found;
      }
      nextLook = start + Math.min(SECOND, LOOK_SPACING * (System.nanoTime() - start));
    }
    return cached != null && !stamp.equals(lastSeen);
  }

  /** Gives a new version of the archive a time of its own, which whole seconds would not. */
  private FileStamp advanced(Path version, FileStamp found) throws IOException {
    long behind = stamp.modified() - found.modified();
    if (behind < 0 || behind > MOST_AHEAD) {
      return found;
    }
    ifPermitted(() -> setTime(Sshd.unshared(version), stamp.modified() + SECOND));
    return FileStamp.of(version);
  }

  @Override
  public Lease lease() throws IOException {
    SftpLease lease = new SftpLease(exclude());
    try {
      Shelter.run(lease::begin);
      return lease;
    } catch (Throwable e) {
      Closer.closeAfter(e, lease);
      throw e;
    }
  }

  private final class SftpLease implements Lease {
    private final Runnable release;
    private final SftpDraft draft = new SftpDraft(sibling, file);
    private @Nullable SftpFile store;
    private boolean alone;
    private boolean closed;

    SftpLease(Runnable release) {
      this.release = release;
    }

    void begin() throws IOException {
      if (!isMissing()) {
        // Before the draft: a rival who has seen that must know which file we may write to.
        try {
          store = new SftpFile(file, READ, WRITE);
          if (!store.tryLock()) {
            throw busy();
          }
        } catch (NoSuchFileException e) {
          throw withCause(changed(), e);
        } catch (UnsupportedOperationException e) {
          // This provider only rewrites.
        }
      }
      alone = draft.announce(!isMissing());
      verifyStamp(false);
    }

    @Override
    public @Nullable Store inPlace() {
      return alone ? store : null;
    }

    @Override
    public void clearDraft() {
      if (!isMissing()) {
        ifPermitted(() -> Shelter.run(draft::clearOldFiles));
      }
    }

    @Override
    public void verify(boolean written) throws IOException {
      verifyStamp(written);
      if (written && store != null) {
        requireUnrevoked();
        // All that shows of another program's file having taken the name.
        if (FileStamp.of(file).size() != store.size()) {
          throw changed();
        }
      }
    }

    private void requireUnrevoked() throws IOException {
      if (draft.isRevoked()) {
        throw overtaken(null);
      }
    }

    private IOException overtaken(@Nullable IOException cause) {
      return failure("another writer has come first; open the archive again", cause);
    }

    @Override
    public void closeWritten(boolean undone) throws IOException {
      try (SftpLease self = this) {
        Shelter.run(() -> self.takeStamp(undone));
      }
    }

    private void takeStamp(boolean undone) throws IOException {
      if (undone && draft.isRevoked()) {
        return; // the name may be another file's by now
      }
      requireUnrevoked();
      Closer.closeAll(store);
      if (undone) {
        ifPermitted(() -> setTime(Sshd.unshared(file), stamp.modified()));
      }
      FileStamp now = undone ? FileStamp.of(file) : advanced(file, FileStamp.of(file));
      // Whoever revokes the draft after this will find the archive changed.
      requireUnrevoked();
      stamp = now;
      lastSeen = now;
    }

    @Override
    public Replacement replace(boolean keepOld) throws IOException {
      try {
        return new Upload(this, Shelter.call(() -> draft.fill(!isMissing())));
      } catch (AccessDeniedException e) {
        throw noRightToDirectory(e);
      } catch (NoSuchFileException e) {
        throw overtaken(e);
      }
    }

    @Override
    public void close() throws IOException {
      if (!closed) {
        closed = true;
        sibling = Siblings.ownDraft(file);
        Closer.closeAll(store, () -> Shelter.run(draft::close), release::run);
      }
    }
  }

  private final class Upload implements Replacement {
    private final SftpLease lease;
    private final SftpDraft draft;
    private final OutputStream stream;
    private long size;

    Upload(SftpLease lease, OutputStream stream) {
      this.lease = lease;
      this.draft = lease.draft;
      this.stream = stream;
    }

    @Override
    public OutputStream output(boolean durable) {
      return new OutputStream() {
        @Override
        public void write(int b) throws IOException {
          write(new byte[] {(byte) b}, 0, 1);
        }

        @Override
        public void write(byte[] bytes, int offset, int length) throws IOException {
          Shelter.run(() -> stream.write(bytes, offset, length));
          size += length;
        }
      };
    }

    @Override
    public void prepare(boolean durable) throws IOException {
      Shelter.run(draft::closeStream);
    }

    @Override
    public Source install(boolean durable) throws IOException {
      return Shelter.call(this::switchOver);
    }

    private Source switchOver() throws IOException {
      SftpFile opened = null;
      try {
        // Opened and looked at first: once it has the name, it can be replaced in its turn.
        opened = new SftpFile(draft.path, READ);
        FileStamp written = FileStamp.of(draft.path);
        if (written.size() != size) {
          // SSHD's stream takes a server's silence for success.
          throw failure("the server has stored " + written.size() + " of " + size + " bytes", null);
        }
        FileStamp next = isMissing() ? written : advanced(draft.path, written);
        if (isMissing()) {
          takeName(draft.path);
        } else {
          replace();
        }
        stamp = next;
      } catch (NoSuchFileException e) {
        Closer.closeAfter(e, opened);
        throw isMissing() ? withCause(taken(), e) : lease.overtaken(e);
      } catch (Throwable e) {
        Closer.closeAfter(e, opened);
        throw e;
      }
      draft.installed();
      return readFrom(opened);
    }

    private void replace() throws IOException {
      if (draft.revokeRivals()) {
        verifyStamp(false);
      }
      moveIn(draft.path, draft::keep);
    }

    @Override
    public void close() throws IOException {
      Shelter.run(draft::empty);
    }
  }
}
