package io.github.tarfs;

import io.github.tarfs.TarOptions.AccessMode;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.base.Urls;
import io.github.tarfs.internal.bytes.ArraySource;
import io.github.tarfs.internal.bytes.MemoryStore;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.SpillStore;
import io.github.tarfs.internal.bytes.TempSpace;
import io.github.tarfs.internal.location.ChannelLocation;
import io.github.tarfs.internal.location.DetachedLocation;
import io.github.tarfs.internal.location.FileLocation;
import io.github.tarfs.internal.nio.TarUri;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;

/**
 * Opens and creates archives, plain or compressed. These methods look up no service, so they also
 * work in fat jars and plugins. Each file system they return has its own lifetime.
 *
 * <p>A damaged archive, or a file that is none, gives a {@link
 * io.github.tarfs.entry.TarFormatException}.
 */
public final class TarFileSystems {
  private TarFileSystems() {}

  /** Changes an archive. */
  @FunctionalInterface
  public interface Action {
    /**
     * Makes the changes.
     *
     * @param archive the open archive, which need not be committed or closed
     * @throws IOException to drop the changes
     */
    void apply(TarFileSystem archive) throws IOException;
  }

  /**
   * Changes an archive, all or nothing, with the default options.
   *
   * @param archive a path on any provider
   * @param action makes the changes
   * @throws IOException if it fails
   * @see #edit(Path, Action, TarOptions)
   */
  public static void edit(Path archive, Action action) throws IOException {
    edit(archive, action, TarOptions.defaults());
  }

  /**
   * Opens an archive, runs the action, and commits only if that returns. A try-with-resources block
   * around {@link #open(Path) open} commits what it has done also when it ends by an exception.
   *
   * @param archive a path on any provider. With the option {@code create} it may be missing, and is
   *     then made by the commit.
   * @param action makes the changes. Whatever it throws is passed on, and the changes since its
   *     last own {@link TarFileSystem#commit commit} are dropped. Closing the archive commits too.
   * @param options how to open the archive
   * @throws IOException if the archive cannot be read, or the action or the commit fails
   */
  public static void edit(Path archive, Action action, TarOptions options) throws IOException {
    Objects.requireNonNull(action);
    boolean isNew = options.isOn(OptionKey.CREATE) && !FileLocation.exists(archive);
    TarFileSystem system = open(archive, isNew ? options.with(OptionKey.NEW_ONLY, true) : options);
    try {
      action.apply(system);
    } catch (Throwable e) {
      Closer.closeAfter(e, system::discard);
      throw e;
    }
    system.close();
    if (isNew && !FileLocation.exists(archive)) {
      open(archive, options).close(); // there was no change to commit
    }
  }

  /**
   * Opens an archive. The file system is writable if the archive is.
   *
   * @param archive a path on any provider
   * @return the file system
   * @throws IOException if the archive cannot be read
   */
  public static TarFileSystem open(Path archive) throws IOException {
    return open(archive, TarOptions.defaults());
  }

  /**
   * Opens an archive.
   *
   * @param archive a path on any provider
   * @param options how to
   * @return the file system
   * @throws IOException if the archive cannot be read
   */
  public static TarFileSystem open(Path archive, TarOptions options) throws IOException {
    return new Mounter(options).mount(archive, null);
  }

  /**
   * Opens the archive of a URI.
   *
   * @param archive a {@code tar:}, {@code http:} or {@code https:} URI
   * @return the file system
   * @throws IOException if the archive cannot be read
   * @see #open(URI, TarOptions)
   */
  public static TarFileSystem open(URI archive) throws IOException {
    return open(archive, TarOptions.defaults());
  }

  /**
   * Opens the archive of a URI, without registering the file system. An archive on an HTTP server
   * is read-only. Of a {@code tar:} URI the innermost archive is opened, and the path in it is
   * ignored.
   *
   * @param archive a {@code tar:}, {@code http:} or {@code https:} URI
   * @param options how to
   * @return the file system
   * @throws IOException if the archive cannot be read
   * @throws IllegalArgumentException if the URI is of another kind
   */
  public static TarFileSystem open(URI archive, TarOptions options) throws IOException {
    return Urls.isHttp(archive.toString())
        ? new Mounter(options).mount(archive)
        : Registry.openUnregistered(TarUri.parse(archive), options);
  }

  /**
   * Opens an archive, and first creates it, compressed as its name says, if it is missing. An
   * existing archive keeps its members.
   *
   * @param archive a path on any provider
   * @return the file system
   * @throws IOException if the archive cannot be read or made
   */
  public static TarFileSystem create(Path archive) throws IOException {
    return create(archive, TarOptions.defaults());
  }

  /**
   * Opens an archive, and first creates it if it is missing. An existing archive keeps its members.
   *
   * @param archive a path on any provider
   * @param options how to
   * @return the file system
   * @throws IOException if the archive cannot be read or made
   */
  public static TarFileSystem create(Path archive, TarOptions options) throws IOException {
    return open(archive, options.withCreate(true));
  }

  /**
   * Opens the archive that a channel holds from its byte 0, and takes the channel over.
   *
   * @param channel the channel
   * @return the file system
   * @throws IOException if the archive cannot be read
   * @see #open(SeekableByteChannel, TarOptions)
   */
  public static TarFileSystem open(SeekableByteChannel channel) throws IOException {
    return open(channel, TarOptions.defaults());
  }

  /**
   * Opens the archive that a channel holds from its byte 0. The channel is closed with the file
   * system, or if opening fails.
   *
   * <p>The file system is writable if the channel is. Keeping other writers away is up to the
   * caller, and a rewrite, having no name to move a new file to, does not survive a crash.
   *
   * @param channel the channel
   * @param options how to
   * @return the file system
   * @throws IOException if the archive cannot be read
   */
  public static TarFileSystem open(SeekableByteChannel channel, TarOptions options)
      throws IOException {
    TempSpace space = options.tempSpace();
    ChannelLocation location = new ChannelLocation(Objects.requireNonNull(channel), space);
    return new Mounter(options).mount(location, "(channel)", space);
  }

  /**
   * Reads a stream to its end, and opens the copy read-only. The stream stays open.
   *
   * @param in the stream
   * @return the file system
   * @throws IOException if the archive cannot be read
   */
  public static TarFileSystem open(InputStream in) throws IOException {
    return open(in, TarOptions.defaults());
  }

  /**
   * Reads a stream to its end into memory or, if it is long, temporary space, and opens the copy.
   * The stream stays open. Changes would reach nobody but through {@link TarFileSystem#writeTo}, so
   * the file system is read-only unless the options ask for {@link AccessMode#READ_WRITE}.
   *
   * @param in the stream
   * @param options how to
   * @return the file system
   * @throws IOException if the archive cannot be read
   */
  public static TarFileSystem open(InputStream in, TarOptions options) throws IOException {
    Source copy =
        SpillStore.copyOf(in, options.tempSpace(), options.maxExpandedBytes(), () -> false);
    return detached(options, copy, "(stream)");
  }

  /**
   * Opens an archive in an array, read-only. The array must not change while it is open.
   *
   * @param archive the bytes
   * @return the file system
   * @throws IOException if the archive cannot be read
   */
  public static TarFileSystem open(byte[] archive) throws IOException {
    return open(archive, TarOptions.defaults());
  }

  /**
   * Opens an archive in an array, which must not change while it is open and is never written to.
   * Changes would reach nobody but through {@link TarFileSystem#writeTo}, so the file system is
   * read-only unless the options ask for {@link AccessMode#READ_WRITE}.
   *
   * @param archive the bytes
   * @param options how to
   * @return the file system
   * @throws IOException if the archive cannot be read
   */
  public static TarFileSystem open(byte[] archive, TarOptions options) throws IOException {
    return detached(options, new ArraySource(Objects.requireNonNull(archive)), "(bytes)");
  }

  private static TarFileSystem detached(TarOptions options, Source bytes, String name)
      throws IOException {
    TempSpace space = options.tempSpace();
    boolean writable = options.get(OptionKey.ACCESS_MODE) == AccessMode.READ_WRITE;
    return new Mounter(options)
        .mount(new DetachedLocation(bytes, () -> new SpillStore(space), writable), name, space);
  }

  /**
   * Creates an empty archive on the heap. {@link TarFileSystem#writeTo} gives its bytes.
   *
   * @return the file system
   * @throws IOException never, with the default options
   */
  public static TarFileSystem inMemory() throws IOException {
    return inMemory(TarOptions.defaults());
  }

  /**
   * Creates an empty archive on the heap. {@link TarFileSystem#writeTo} gives its bytes.
   *
   * @param options how to
   * @return the file system
   * @throws IOException if the options cannot be met
   */
  public static TarFileSystem inMemory(TarOptions options) throws IOException {
    DetachedLocation location = new DetachedLocation(new MemoryStore(), TempSpace.MEMORY, true);
    return new Mounter(options).mount(location, "(memory)", TempSpace.MEMORY);
  }

  /**
   * Opens archives as one read-only tree, later ones over earlier ones.
   *
   * @param archives paths on any providers
   * @return the file system
   * @throws IOException if an archive cannot be read
   * @see #merge(List, TarOptions)
   */
  public static TarFileSystem merge(List<Path> archives) throws IOException {
    return merge(archives, TarOptions.defaults());
  }

  /**
   * Opens archives as one read-only tree: the one that extracting them in turn would leave. {@link
   * TarFileAttributes#archive} tells which one a file came from. Only a few are open at a time, so
   * all must stay as they are while the file system is in use.
   *
   * @param archives paths on any providers
   * @param options how to; the limits hold for all archives together
   * @return the file system
   * @throws IOException if an archive cannot be read
   */
  public static TarFileSystem merge(List<Path> archives, TarOptions options) throws IOException {
    return new MergeMounter(options).merge(List.copyOf(archives));
  }

  /**
   * Opens the root file system of a container image, read-only.
   *
   * @param image what {@code docker save} wrote, or an OCI layout as an archive or a directory
   * @return the file system
   * @throws IOException if there is not exactly one image to choose, or it cannot be read
   * @see #openImage(Path, TarOptions)
   */
  public static TarFileSystem openImage(Path image) throws IOException {
    return openImage(image, TarOptions.defaults());
  }

  /**
   * Opens the root file system of a container image, read-only: its layers merged, with whiteouts
   * applied. Nothing is unpacked. This needs jackson-core.
   *
   * @param image what {@code docker save} wrote, or an OCI layout as an archive or a directory
   * @param options how to, and by {@code tag} and {@code platform} which image
   * @return the file system
   * @throws IOException if there is not exactly one image to choose, or it cannot be read
   */
  public static TarFileSystem openImage(Path image, TarOptions options) throws IOException {
    return new MergeMounter(options).openImage(image);
  }
}
