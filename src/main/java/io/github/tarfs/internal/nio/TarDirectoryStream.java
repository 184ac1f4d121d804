package io.github.tarfs.internal.nio;

import io.github.tarfs.internal.tree.Anchor;
import io.github.tarfs.internal.tree.Listing;
import io.github.tarfs.internal.tree.Node;
import io.github.tarfs.internal.tree.Tree;
import java.io.IOException;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.ClosedDirectoryStreamException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.LinkOption;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.ProviderMismatchException;
import java.nio.file.SecureDirectoryStream;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.FileAttributeView;
import java.util.Arrays;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The children that a directory had when the stream was opened. A relative path given to it starts
 * from that directory, whatever has become of its name.
 */
public final class TarDirectoryStream implements SecureDirectoryStream<Path> {
  private final NioPath directory;

  /** Where the directory probably was, from the root. */
  private final byte[] likelyPath;

  private volatile @Nullable Anchor anchor;
  private final FileSystemCore core;
  private final Listing listing;
  private final Filter<? super Path> filter;
  private volatile boolean closed;
  private boolean iterated;

  public TarDirectoryStream(NioPath directory, Filter<? super Path> filter) throws IOException {
    this(
        directory,
        directory.key(),
        directory.core().reader.list(directory, directory.childPrefix()),
        filter);
  }

  private TarDirectoryStream(
      NioPath directory, byte[] likelyPath, Listing listing, Filter<? super Path> filter) {
    this.core = directory.core();
    this.directory = directory;
    this.likelyPath = likelyPath;
    this.listing = listing;
    this.filter = filter;
  }

  private boolean isClosed() {
    return closed || !core.volume.isOpen();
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

  private Anchor anchor() {
    Anchor known = anchor;
    if (known == null) {
      known = new Anchor(listing.key(), likelyPath);
      anchor = known;
    }
    return known;
  }

  private void requireOpen() {
    if (closed) {
      throw new ClosedDirectoryStreamException();
    }
  }

  /** The directory in that tree, or null if it has been deleted. */
  public @Nullable Node find(Tree tree) throws IOException {
    requireOpen();
    return anchor().find(tree);
  }

  private NioPath fromHere(Path path) {
    if (!(path instanceof NioPath given)) {
      throw NioPath.mismatch(path);
    }
    return directory.withKey(given.key(), 0, given.isAbsolute() ? null : this);
  }

  /** Fails before anything is done, which for a move includes the other stream. */
  private NioPath checked(Path path) {
    NioPath start = fromHere(path);
    requireOpen();
    return start;
  }

  @Override
  public SecureDirectoryStream<Path> newDirectoryStream(Path path, LinkOption... options)
      throws IOException {
    NioPath child = checked(path);
    NioPath shown = (NioPath) directory.resolve(child);
    Listing children = core.reader.list(child, NioPath.follows(options), shown.childPrefix());
    // This directory may have moved, and the paths that are shown would then lead elsewhere.
    Arrays.fill(children.hints(), 0);
    return new TarDirectoryStream(
        shown,
        child.isAbsolute() ? child.key() : anchor().likelyPathOf(child.key()),
        children,
        entry -> true);
  }

  @Override
  public SeekableByteChannel newByteChannel(
      Path path, Set<? extends OpenOption> options, FileAttribute<?>... attributes)
      throws IOException {
    return OpenFiles.byteChannel(checked(path), options, attributes);
  }

  @Override
  public void deleteFile(Path path) throws IOException {
    core.editor().delete(checked(path), false);
  }

  @Override
  public void deleteDirectory(Path path) throws IOException {
    core.editor().delete(checked(path), true);
  }

  @Override
  public void move(Path from, SecureDirectoryStream<Path> targetDirectory, Path to)
      throws IOException {
    if (!(Objects.requireNonNull(targetDirectory) instanceof TarDirectoryStream target)) {
      throw new ProviderMismatchException("not a directory in a tar archive");
    }
    Copier.move(checked(from), target.checked(to), StandardCopyOption.ATOMIC_MOVE);
  }

  @Override
  public <V extends FileAttributeView> @Nullable V getFileAttributeView(Class<V> type) {
    return getFileAttributeView(directory.getFileSystem().getPath("."), type);
  }

  @Override
  public <V extends FileAttributeView> @Nullable V getFileAttributeView(
      Path path, Class<V> type, LinkOption... options) {
    return directory.getFileSystem().provider().getFileAttributeView(fromHere(path), type, options);
  }

  private final class Children implements Iterator<Path> {
    private int index;
    private @Nullable Path next;

    @Override
    public boolean hasNext() {
      while (next == null && index < listing.paths().length && !closed) {
        // Not the end of the stream, which would pass for a whole listing.
        core.volume.requireOpen();
        Path child = directory.withKey(listing.paths()[index], listing.hints()[index], null);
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
