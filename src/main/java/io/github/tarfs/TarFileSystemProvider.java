package io.github.tarfs;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.base.Fault;
import io.github.tarfs.internal.base.InternalKeys;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.base.Urls;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.nio.AttributeNames;
import io.github.tarfs.internal.nio.Copier;
import io.github.tarfs.internal.nio.NioPath;
import io.github.tarfs.internal.nio.OpenFiles;
import io.github.tarfs.internal.nio.TarDirectoryStream;
import io.github.tarfs.internal.nio.TarUri;
import io.github.tarfs.internal.tree.Errors;
import io.github.tarfs.internal.volume.FileStatus;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.URI;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.FileChannel;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.AccessMode;
import java.nio.file.CopyOption;
import java.nio.file.DirectoryStream;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileStore;
import java.nio.file.FileSystemException;
import java.nio.file.FileSystemNotFoundException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.FileAttributeView;
import java.nio.file.spi.FileSystemProvider;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * The provider of the {@code tar} scheme. URIs follow those of {@code jar}, as in {@code
 * tar:file:///data/a.tar!/dir/f.txt}, and nest. {@link TarOptions} describes the keys of the
 * environment map.
 */
@SuppressWarnings("exports") // JSpecify is needed to build tarfs, not to use it.
public final class TarFileSystemProvider extends FileSystemProvider {
  /**
   * The instance that all file systems name as theirs. {@code Files.copy} keeps links and
   * attributes only between paths of the very same provider.
   */
  private static final AtomicReference<@Nullable TarFileSystemProvider> FIRST =
      new AtomicReference<>();

  /** Makes a provider. All providers share the same open file systems. */
  public TarFileSystemProvider() {
    FIRST.compareAndSet(null, this);
  }

  static TarFileSystemProvider shared() {
    TarFileSystemProvider first = FIRST.get();
    if (first == null) {
      TarFileSystemProvider made = new TarFileSystemProvider();
      return Objects.requireNonNullElse(FIRST.get(), made);
    }
    return first;
  }

  @Override
  public String getScheme() {
    return TarUri.SCHEME;
  }

  /**
   * Opens the archive of a URI and registers the file system, one for each archive, until it is
   * closed. Tar archives around a nested one are opened as needed, and committed and closed with
   * it.
   */
  @Override
  public TarFileSystem newFileSystem(URI uri, Map<String, ?> environment) throws IOException {
    return Registry.open(TarUri.parse(uri), TarOptions.from(environment));
  }

  /**
   * Opens an archive, without registering the file system.
   *
   * @throws UnsupportedOperationException if the file is no tar archive, which lets {@link
   *     java.nio.file.FileSystems} try the next provider
   */
  @Override
  public TarFileSystem newFileSystem(Path archive, Map<String, ?> environment) throws IOException {
    try {
      return openOrDecline(archive, TarOptions.from(environment));
    } catch (IllegalArgumentException badOption) {
      // The options may be meant for the provider of another kind of file.
      TarOptions firstMemberOnly =
          TarOptions.defaults().withAccessMode(TarOptions.AccessMode.READ_ONLY).withMaxEntries(1);
      try {
        openOrDecline(archive, firstMemberOnly).close();
      } catch (IOException e) {
        // It is a longer tar archive, or cannot be judged.
      }
      throw badOption;
    }
  }

  private static TarFileSystem openOrDecline(Path archive, TarOptions options) throws IOException {
    try {
      TarFileSystem system = TarFileSystems.open(archive, options);
      if (system.volume.isDoubtful() && !archive.toString().endsWith(".tar")) {
        system.close();
        throw new UnsupportedOperationException(Errors.shown(archive) + " holds no tar member");
      }
      return system;
    } catch (IOException e) {
      if (Fault.is(Fault.Kind.NOT_TAR, e)) {
        throw new UnsupportedOperationException(e.getMessage(), e);
      }
      throw e;
    }
  }

  @Override
  public TarFileSystem getFileSystem(URI uri) {
    return found(Registry.registered(TarUri.parse(uri)), uri);
  }

  /** Returns the path of a URI in an open file system, however that was opened. */
  @Override
  public Path getPath(URI uri) {
    TarUri parts = TarUri.parse(uri);
    return found(Registry.find(parts), uri).getPath(parts.path());
  }

  private static TarFileSystem found(@Nullable TarFileSystem system, URI uri) {
    if (system == null) {
      throw new FileSystemNotFoundException("the archive of " + Urls.redact(uri) + " is not open");
    }
    return system;
  }

  @Override
  public InputStream newInputStream(Path path, OpenOption... options) throws IOException {
    return OpenFiles.inputStream(TarPath.of(path), options);
  }

  @Override
  public OutputStream newOutputStream(Path path, OpenOption... options) throws IOException {
    return OpenFiles.outputStream(TarPath.of(path), options);
  }

  /**
   * Opens a channel that takes no notice of interrupts, so that {@link Files#readAllBytes} works on
   * an interrupted thread as it does on a disk.
   */
  @Override
  public SeekableByteChannel newByteChannel(
      Path path, Set<? extends OpenOption> options, FileAttribute<?>... attributes)
      throws IOException {
    return OpenFiles.byteChannel(TarPath.of(path), options, attributes);
  }

  /**
   * Opens a channel that can be mapped read-only or privately, and whose {@code force} does not
   * commit. A read or write by an interrupted thread throws {@link java.io.InterruptedIOException}
   * and leaves it open.
   */
  @Override
  public FileChannel newFileChannel(
      Path path, Set<? extends OpenOption> options, FileAttribute<?>... attributes)
      throws IOException {
    return OpenFiles.fileChannel(TarPath.of(path), options, attributes);
  }

  @Override
  public AsynchronousFileChannel newAsynchronousFileChannel(
      Path path,
      Set<? extends OpenOption> options,
      @Nullable ExecutorService executor,
      FileAttribute<?>... attributes)
      throws IOException {
    return OpenFiles.asynchronousChannel(TarPath.of(path), options, executor, attributes);
  }

  @Override
  public DirectoryStream<Path> newDirectoryStream(
      Path directory, DirectoryStream.Filter<? super Path> filter) throws IOException {
    return new TarDirectoryStream(TarPath.of(directory), Objects.requireNonNull(filter));
  }

  @Override
  public void createDirectory(Path directory, FileAttribute<?>... attributes) throws IOException {
    TarPath path = TarPath.of(directory);
    // Files.createDirectories of what exists succeeds on a read-only disk too.
    if (path.getFileSystem().isReadOnly() && Files.exists(path, LinkOption.NOFOLLOW_LINKS)) {
      throw new FileAlreadyExistsException(Errors.shown(path));
    }
    if (attributes.length == 1 && InternalKeys.IMPLIED.equals(attributes[0])) {
      path.getFileSystem().core.editor().createImplied(path);
    } else {
      create(path, AttributeNames.initial(path, EntryType.DIRECTORY, attributes));
    }
  }

  @Override
  public void createSymbolicLink(Path link, Path target, FileAttribute<?>... attributes)
      throws IOException {
    TarPath path = TarPath.of(link);
    String text = TarPath.of(target).toString();
    if (text.isEmpty()) {
      throw new NoSuchFileException(Errors.shown(path), null, "the target is empty");
    }
    Metadata metadata = AttributeNames.initial(path, EntryType.SYMBOLIC_LINK, attributes);
    create(path, metadata.withLinkName(text));
  }

  static void create(TarPath path, Metadata metadata) throws IOException {
    path.getFileSystem().core.editor().create(path, metadata, null, false);
  }

  @Override
  public void createLink(Path link, Path existing) throws IOException {
    TarPath path = TarPath.of(link);
    if (!TarPath.of(existing).getFileSystem().equals(path.getFileSystem())) {
      throw new FileSystemException(
          Errors.shown(link), Errors.shown(existing), "Invalid cross-device link");
    }
    path.getFileSystem().core.editor().link(path, TarPath.of(existing), false);
  }

  @Override
  public Path readSymbolicLink(Path link) throws IOException {
    TarPath path = TarPath.of(link);
    return TarPath.parse(
        path.getFileSystem(), Keys.text(path.getFileSystem().reader.readLink(path)));
  }

  @Override
  public void delete(Path path) throws IOException {
    TarPath file = TarPath.of(path);
    file.getFileSystem().core.editor().delete(file);
  }

  @Override
  public void copy(Path source, Path target, CopyOption... options) throws IOException {
    Copier.copy(TarPath.of(source), TarPath.of(target), options);
  }

  @Override
  public void move(Path source, Path target, CopyOption... options) throws IOException {
    Copier.move(TarPath.of(source), TarPath.of(target), options);
  }

  private static FileStatus stat(TarPath path) throws IOException {
    return path.getFileSystem().reader.stat(path, true, FileStatus.Detail.BASIC);
  }

  @Override
  public boolean isSameFile(Path path, Path other) throws IOException {
    TarPath first = TarPath.of(path);
    return first.equals(Objects.requireNonNull(other))
        || (other instanceof TarPath second
            && stat(first).key() == stat(second).key()
            && first.getFileSystem().equals(second.getFileSystem()));
  }

  @Override
  public boolean isHidden(Path path) {
    Path name = TarPath.of(path).getFileName();
    return name != null && name.toString().startsWith(".");
  }

  @Override
  public FileStore getFileStore(Path path) throws IOException {
    checkAccess(path);
    return TarPath.of(path).getFileSystem().store();
  }

  /** Grants access as Unix does to root: only executing a file depends on its mode. */
  @Override
  public void checkAccess(Path path, AccessMode... modes) throws IOException {
    TarPath file = TarPath.of(path);
    FileStatus stat = stat(file);
    for (AccessMode mode : modes) {
      boolean granted =
          switch (mode) {
            case READ -> true;
            case WRITE -> !file.getFileSystem().isReadOnly();
            case EXECUTE -> stat.type() == EntryType.DIRECTORY || (stat.mode() & 0111) != 0;
          };
      if (!granted) {
        throw new AccessDeniedException(Errors.shown(file));
      }
    }
  }

  @Override
  public <V extends FileAttributeView> @Nullable V getFileAttributeView(
      Path path, Class<V> type, LinkOption... options) {
    return AttributeViews.of(TarPath.of(path), type, NioPath.follows(options));
  }

  @Override
  public <A extends BasicFileAttributes> A readAttributes(
      Path path, Class<A> type, LinkOption... options) throws IOException {
    return AttributeViews.read(TarPath.of(path), type, NioPath.follows(options));
  }

  @Override
  public Map<String, Object> readAttributes(Path path, String attributes, LinkOption... options)
      throws IOException {
    return AttributeNames.read(TarPath.of(path), attributes, NioPath.follows(options));
  }

  @Override
  public void setAttribute(
      Path path, String attribute, @Nullable Object value, LinkOption... options)
      throws IOException {
    AttributeNames.set(TarPath.of(path), attribute, value, NioPath.follows(options));
  }
}
