package io.github.tarfs.internal.location;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.bytes.ChannelStore;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.Store;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.commons.io.function.IORunnable;
import org.jspecify.annotations.Nullable;

/** An archive on a provider that renames files: in memory, or in a zip or another tar. */
final class ProviderLocation extends RenamingLocation {
  private volatile @Nullable ChannelStore reader;

  /** Counts replacements, so that a reader of old bytes never reopens the new file. */
  private volatile int generation;

  ProviderLocation(Path file, FileStamp stamp) {
    super(file, stamp);
  }

  static Store createFile(Path file) throws IOException {
    SeekableByteChannel channel = ChannelStore.channelTo(file, CREATE_NEW, WRITE);
    return ChannelStore.of(channel, () -> ChannelStore.channelTo(file, WRITE));
  }

  @Override
  Source openFile() throws IOException {
    int opened = generation;
    ChannelStore store =
        openAsStamped(
            () -> ChannelStore.of(ChannelStore.channelTo(file, READ), () -> reopen(opened)));
    reader = store;
    return store;
  }

  /** Checks after opening, since the file can be replaced between the two. */
  @SuppressWarnings("ReferenceEquality") // Each of our commits and rollbacks takes a new stamp.
  private SeekableByteChannel reopen(int opened) throws IOException {
    FileStamp known = stamp;
    SeekableByteChannel channel = ChannelStore.channelTo(file, READ);
    try {
      boolean same = FileStamp.of(file).sameContent(known);
      if (!same && !isLeased() && stamp == known) {
        throw changed();
      }
      verifyStill(opened);
      return channel;
    } catch (Throwable e) {
      Closer.closeAfter(e, channel);
      throw e;
    }
  }

  private void verifyStill(int opened) throws IOException {
    if (generation != opened) {
      throw changed();
    }
    verifyStamp(true);
  }

  @Override
  @Nullable Store openLocked() throws IOException {
    if (StorageKind.of(file).storesOnClose()) {
      return null;
    }
    try {
      int opened = generation;
      return ChannelStore.of(lockedChannel(opened), () -> lockedChannel(opened));
    } catch (UnsupportedOperationException e) {
      return null;
    }
  }

  private SeekableByteChannel lockedChannel(int opened) throws IOException {
    verifyStill(opened);
    SeekableByteChannel channel = ChannelStore.channelTo(file, READ, WRITE);
    if (!tryLock(channel)) {
      channel.close();
      throw busy();
    }
    return channel;
  }

  /** Takes the writer's lock where the provider has locks; false if another writer has it. */
  static boolean tryLock(SeekableByteChannel channel) {
    boolean interrupted = Thread.interrupted();
    try {
      return !(channel instanceof FileChannel locks)
          || locks.tryLock(LOCKED_BYTE, 1, false) != null;
    } catch (OverlappingFileLockException e) {
      return false;
    } catch (IOException | UnsupportedOperationException e) {
      return true; // this provider has no locks; changes are still noticed before each write
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  @Override
  Store createSibling(Path sibling) throws IOException {
    Files.deleteIfExists(sibling);
    return createFile(sibling);
  }

  @Override
  Source switchTo(Path sibling, Store store, IORunnable move) throws IOException {
    int next = generation + 1;
    store.close();
    ChannelStore old = reader;
    if (old == null) {
      move.run();
    } else {
      old.outlast(move);
    }
    generation = next;
    return openReplaced();
  }
}
