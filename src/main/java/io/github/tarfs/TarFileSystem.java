package io.github.tarfs;

import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.nio.AttributeNames;
import io.github.tarfs.internal.nio.FileSystemCore;
import io.github.tarfs.internal.nio.OpenFiles;
import io.github.tarfs.internal.nio.Principals;
import io.github.tarfs.internal.nio.TarWatchService;
import io.github.tarfs.internal.volume.Volume;
import io.github.tarfs.internal.volume.VolumeReader;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.FileStore;
import java.nio.file.FileSystem;
import java.nio.file.Path;
import java.nio.file.PathMatcher;
import java.nio.file.WatchService;
import java.nio.file.attribute.UserPrincipalLookupService;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * A tar archive as a file system, safe for any number of threads.
 *
 * <p>Changes show here at once, and reach the archive all together or not at all, on {@link
 * #commit} or {@link #close}. From the first change until then, this file system is the archive's
 * one writer.
 */
public final class TarFileSystem extends FileSystem {
  final Volume volume;
  final VolumeReader reader;
  final Origin origin;
  final long maxExpandedBytes;
  final FileSystemCore core;

  /** The open file systems of archives that are members of this one. */
  private final Set<TarFileSystem> nested = ConcurrentHashMap.newKeySet();

  private final TarPath root = new TarPath(this, new byte[] {'/'});
  private final FileStore store = new TarFileStore(this);

  private TarFileSystem(Volume volume, Origin origin, TarOptions options) {
    this.core = new FileSystemCore(volume, options.tempSpace(), origin.number);
    this.volume = volume;
    this.reader = core.reader;
    this.origin = origin;
    this.maxExpandedBytes = options.maxExpandedBytes();
  }

  static TarFileSystem start(Volume volume, Origin origin, TarOptions options) {
    TarFileSystem system = new TarFileSystem(volume, origin, options);
    if (!options.isOn(OptionKey.UNLISTED)) {
      Registry.opened(system);
    }
    if (origin.outer != null) {
      origin.outer.nested.add(system);
    }
    return system;
  }

  /**
   * Makes the changes so far part of the archive, by an append where that can express them and by a
   * rewrite otherwise. Open channels stay open, and what has been written to them is included.
   *
   * <p>An archive that is a member of another open file system is committed to that file system,
   * which has yet to commit it in turn.
   *
   * @throws IOException if the commit fails. The archive then holds all of the changes or none; if
   *     none, they are still pending.
   */
  public void commit() throws IOException {
    volume.commit();
    commitOwnedOuter();
  }

  private void commitOwnedOuter() throws IOException {
    if (origin.outer != null && origin.ownsOuter) {
      origin.outer.commit();
    }
  }

  /**
   * Drops the changes since the last commit. Channels that are open on a changed file can still
   * read it, if temporary space has room for a copy, but not write.
   *
   * @throws IOException if staged bytes cannot be removed from behind the end of the archive. They
   *     do no harm there, and the changes are dropped all the same.
   */
  public void rollback() throws IOException {
    volume.rollback();
  }

  /**
   * Commits by a rewrite that leaves out every superseded member.
   *
   * @throws IOException as for {@link #commit}
   */
  public void compact() throws IOException {
    volume.compact();
    commitOwnedOuter();
  }

  /**
   * Writes the tree as it is now, pending changes included, as a whole archive. It has this
   * archive's compression if tarfs writes that, and is plain otherwise. Nothing is committed.
   *
   * @param out where to; it is flushed and stays open
   * @throws IOException if reading or writing fails
   */
  public void writeTo(OutputStream out) throws IOException {
    volume.writeTo(Objects.requireNonNull(out));
  }

  /** {@return what is odd about the committed archive but did not stop it from being read} */
  public List<String> warnings() {
    try {
      return reader.warnings();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /**
   * Lists every committed member in archive order, superseded versions and labels included. The
   * list reads a header whenever an element is asked for, and throws {@link UncheckedIOException}
   * if that fails, as it does once a commit has rewritten the archive.
   *
   * @return an unmodifiable list with fast random access
   * @throws IOException if the archive cannot be read
   */
  public List<TarEntry> members() throws IOException {
    return new MemberList(this, reader.history());
  }

  /**
   * Reads a member, superseded or not. A hard link reads as its target did at that point.
   *
   * @param member an element of {@link #members}
   * @return the content, which is empty unless the member is a file
   * @throws IOException if the archive cannot be read, or has been rewritten since the listing
   * @throws IllegalArgumentException if the member is from another file system
   */
  public InputStream newInputStream(TarEntry member) throws IOException {
    return OpenFiles.inputStream(core, MemberList.open(this, member));
  }

  /**
   * Commits and closes, along with all channels and the file systems of archives inside this one.
   * The file system is closed even if the commit fails; the changes are then lost, and the archive
   * is whole.
   *
   * @throws IOException if the commit fails
   */
  @Override
  public void close() throws IOException {
    close(true);
  }

  /** Closes, and drops the changes since the last commit, also those in the archives inside. */
  void discard() throws IOException {
    close(false);
  }

  private void close(boolean commit) throws IOException {
    List<Closeable> steps = new ArrayList<>();
    for (TarFileSystem inner : nested) {
      steps.add(() -> inner.close(commit));
    }
    steps.add(commit ? volume : () -> volume.close(false));
    steps.add(core);
    TarFileSystem outer = origin.outer;
    if (outer != null) {
      steps.add(
          () -> {
            if (outer.nested.remove(this) && origin.ownsOuter) {
              outer.close(commit);
            }
          });
    }
    try {
      Closer.closeAll(steps);
    } finally {
      Registry.closed(this);
    }
  }

  @Override
  public TarFileSystemProvider provider() {
    return TarFileSystemProvider.shared();
  }

  @Override
  public boolean isOpen() {
    return volume.isOpen();
  }

  @Override
  public boolean isReadOnly() {
    return volume.whyReadOnly() != null;
  }

  @Override
  public String getSeparator() {
    return "/";
  }

  TarPath root() {
    return root;
  }

  FileStore store() {
    return store;
  }

  @Override
  public Iterable<Path> getRootDirectories() {
    return List.of(root);
  }

  @Override
  public Iterable<FileStore> getFileStores() {
    return List.of(store);
  }

  @Override
  public Set<String> supportedFileAttributeViews() {
    return AttributeNames.VIEWS;
  }

  @Override
  public Path getPath(String first, String... more) {
    String path = Objects.requireNonNull(first);
    for (String part : more) {
      path = part.isEmpty() ? path : path.isEmpty() ? part : path + '/' + part;
    }
    return TarPath.parse(this, path);
  }

  @Override
  public PathMatcher getPathMatcher(String syntaxAndPattern) {
    return Globs.matcher(syntaxAndPattern);
  }

  /**
   * {@return a service that knows every name} A name made of digits stands for that id, as it does
   * for an owner whose name the archive lacks.
   */
  @Override
  public UserPrincipalLookupService getUserPrincipalLookupService() {
    return Principals.LOOKUP;
  }

  /**
   * {@return a service that reports the changes made through this file system, rollbacks included}
   * It does not see what others do to the archive, and is closed with the file system.
   */
  @Override
  public WatchService newWatchService() {
    return TarWatchService.open(core);
  }

  /** {@return the archive's path, or what kind of source it came from} */
  @Override
  public String toString() {
    return origin.name;
  }
}
