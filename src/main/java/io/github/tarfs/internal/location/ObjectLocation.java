package io.github.tarfs.internal.location;

import static io.github.tarfs.internal.base.Causes.withCause;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;

import io.github.tarfs.internal.bytes.BlockCache;
import io.github.tarfs.internal.bytes.ChannelStore;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.SourceStream;
import io.github.tarfs.internal.bytes.SwitchableSource;
import io.github.tarfs.internal.bytes.TempSpace;
import io.github.tarfs.internal.bytes.UnreadableSource;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.commons.io.function.IORunnable;
import org.jspecify.annotations.Nullable;

/**
 * An archive in an object store, which is only ever replaced whole. The new one is uploaded under
 * another name and moved over the old. Where the provider cannot move, it is built in temporary
 * space and uploaded in the old one's place.
 */
final class ObjectLocation extends FileLocation {
  /** How long reads go without asking whether the object is still the same, which is a request. */
  private static final long TRUST_NANOS = TimeUnit.SECONDS.toNanos(1);

  /** Counts this class loader's commits to any object, after which readers ask at once. */
  private static final AtomicLong COMMITS = new AtomicLong();

  private final TempSpace space;
  private @Nullable SwitchableSource current;

  /** Whether {@link #current} reads a copy, which a failed commit has left. */
  private boolean copied;

  ObjectLocation(Path file, FileStamp stamp, TempSpace space) {
    super(file, stamp);
    this.space = space;
  }

  @Override
  Source openFile() throws IOException {
    SwitchableSource opened = new SwitchableSource(reader());
    current = opened;
    copied = false;
    return opened;
  }

  private Source reader() throws IOException {
    return BlockCache.ofFixed(
        new CheckedReader(ChannelStore.ofObject(() -> Files.newByteChannel(file, READ)), stamp));
  }

  private Source readerOrItsFailure() {
    try {
      return reader();
    } catch (IOException e) {
      return new UnreadableSource(() -> e);
    }
  }

  static void upload(Path object, Source content) throws IOException {
    send(content, Files.newByteChannel(object, CREATE_NEW, WRITE)).close();
  }

  /** Closing the channel stores whatever it holds, so after a failure it must be left open. */
  private static Closeable send(Source bytes, SeekableByteChannel channel) throws IOException {
    new SourceStream(bytes, 0).transferTo(Channels.newOutputStream(channel));
    return channel;
  }

  private Source uploadNew(Source bytes) throws IOException {
    try {
      upload(file, bytes);
    } catch (FileAlreadyExistsException e) {
      throw withCause(taken(), e);
    }
    return openReplaced();
  }

  private void uploadOver(Source bytes) throws IOException {
    SeekableByteChannel channel = Files.newByteChannel(file, CREATE, TRUNCATE_EXISTING, WRITE);
    boolean storedOnClose = Files.exists(file) && FileStamp.of(file).sameContent(stamp);
    Closeable upload = send(bytes, channel);
    if (storedOnClose) {
      verifyStamp(false); // an upload takes long enough for another writer to come first
    }
    upload.close();
  }

  @Override
  public Lease lease() throws IOException {
    Runnable release = exclude();
    try {
      verifyStamp(false);
    } catch (Throwable e) {
      release.run();
      throw e;
    }
    return new Lease() {

      @Override
      public void verify(boolean written) throws IOException {
        verifyStamp(false);
      }

      @Override
      public Replacement replace(boolean keepOld) throws IOException {
        if (isMissing()) {
          return new SpooledDraft(space, (bytes, durable) -> uploadNew(bytes));
        } else if (keepOld && !copied) {
          // The rewrite reads the copy, so the object is still fetched once. Without room for it,
          // only files that are open across the commit fail.
          ifPermitted(
              () -> {
                Objects.requireNonNull(current).switchToCopy(space);
                copied = true;
              });
        }
        // There is no lock, so each writer needs a draft of its own.
        Path draft = Siblings.ownDraft(file);
        return canMove(draft)
            ? new MovedDraft(draft)
            : new SpooledDraft(space, (bytes, durable) -> replaceBy(() -> uploadOver(bytes)));
      }

      @Override
      public void close() {
        release.run();
      }
    };
  }

  /** Asks by moving an object that does not exist. */
  private static boolean canMove(Path missing) {
    try {
      Files.move(missing, missing.resolveSibling(missing.getFileName() + "-"));
      return true;
    } catch (IOException e) {
      return true;
    } catch (UnsupportedOperationException | IndexOutOfBoundsException e) {
      return false;
    }
  }

  /** Azure's provider moves nothing, and AWS's fails on a key that has no slash. */
  static void moveOver(Path draft, Path object) throws IOException {
    try {
      Files.move(draft, object, REPLACE_EXISTING);
    } catch (UnsupportedOperationException | IndexOutOfBoundsException noMove) {
      try {
        Files.copy(draft, object, REPLACE_EXISTING);
      } catch (UnsupportedOperationException | IndexOutOfBoundsException noCopy) {
        try (Source bytes = ChannelStore.ofObject(() -> Files.newByteChannel(draft, READ))) {
          send(bytes, Files.newByteChannel(object, CREATE, TRUNCATE_EXISTING, WRITE)).close();
        }
      }
      ifPermitted(() -> Files.delete(draft));
    }
  }

  /** Runs the step that replaces the object, which no read of the old one may overlap. */
  private Source replaceBy(IORunnable step) throws IOException {
    SwitchableSource old = Objects.requireNonNull(current);
    if (!copied) {
      old.switchTo(new UnreadableSource(this::changed));
    }
    try {
      step.run();
    } catch (Throwable e) {
      if (!copied) {
        // If the step went through for all that, this reader's first fetch finds out.
        old.switchTo(readerOrItsFailure());
      }
      throw e;
    } finally {
      COMMITS.incrementAndGet();
    }
    return openReplaced();
  }

  private final class MovedDraft implements Replacement {
    private final Path draft;
    private boolean keep;

    MovedDraft(Path draft) {
      this.draft = draft;
    }

    @Override
    public OutputStream output(boolean durable) throws IOException {
      return Files.newOutputStream(draft, CREATE_NEW, WRITE);
    }

    @Override
    public Source install(boolean durable) throws IOException {
      Source installed = replaceBy(() -> moveIn(draft, () -> keep = true));
      keep = true;
      return installed;
    }

    @Override
    public void close() {
      if (!keep) {
        ifPermitted(() -> Files.deleteIfExists(draft));
      }
    }
  }

  /** Reads one version of the object, and fails once it has been replaced. */
  private final class CheckedReader implements Source {
    private final Source channel;
    private final FileStamp version;
    private volatile long checkedAt = System.nanoTime();
    private volatile long commitsSeen = COMMITS.get();

    CheckedReader(Source channel, FileStamp version) {
      this.channel = channel;
      this.version = version;
    }

    @Override
    public long size() throws IOException {
      return version.equals(FileStamp.UNKNOWN) ? channel.size() : version.size();
    }

    @Override
    public int read(long position, ByteBuffer into) throws IOException {
      boolean room = into.hasRemaining();
      int count = channel.readUpTo(position, into);
      long now = System.nanoTime();
      long commits = COMMITS.get();
      if (into.hasRemaining() || commits != commitsSeen || now - checkedAt > TRUST_NANOS) {
        if (!FileStamp.of(file).sameContent(version)) {
          throw changed();
        }
        checkedAt = now;
        commitsSeen = commits;
      }
      return count == 0 && room ? -1 : count;
    }

    @Override
    public void close() throws IOException {
      channel.close();
    }
  }
}
