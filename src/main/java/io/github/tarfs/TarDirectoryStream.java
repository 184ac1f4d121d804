package io.github.tarfs;

import io.github.tarfs.internal.tree.Listing;
import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;

/** The children that a directory had when the stream was opened. */
final class TarDirectoryStream implements DirectoryStream<Path> {
  private final TarFileSystem system;
  private final Listing listing;
  private final Filter<? super Path> filter;
  private volatile boolean closed;
  private boolean iterated;

  TarDirectoryStream(TarPath directory, Filter<? super Path> filter) throws IOException {
    this.system = directory.getFileSystem();
    this.listing = system.reader.list(directory, directory.childPrefix());
    this.filter = filter;
  }

  private boolean isClosed() {
    return closed || !system.isOpen();
  }

  @Override
  public synchronized Iterator<Path> iterator() {
    if (isClosed() || iterated) {
      throw new IllegalStateException(
          iterated ? "Iterator already obtained" : "Directory stream is closed");
    }
    iterated = true;
    return new Children();
  }

  @Override
  public void close() {
    closed = true;
  }

  private final class Children implements Iterator<Path> {
    private int index;
    private @Nullable Path next;

    @Override
    public boolean hasNext() {
      while (next == null && index < listing.paths().length && !closed) {
        // Not the end of the stream, which would pass for a whole listing.
        system.volume.requireOpen();
        Path child = new TarPath(system, listing.paths()[index], listing.hints()[index]);
        index++;
        try {
          next = filter.accept(child) ? child : null;
        } catch (IOException e) {
          throw new DirectoryIteratorException(e);
        }
      }
      return next != null;
    }

    @Override
    public Path next() {
      Path child = hasNext() ? next : null;
      if (child == null) {
        throw new NoSuchElementException();
      }
      next = null;
      return child;
    }
  }
}
