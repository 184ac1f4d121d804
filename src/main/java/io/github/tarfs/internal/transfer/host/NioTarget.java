package io.github.tarfs.internal.transfer.host;

import static io.github.tarfs.internal.base.Causes.withCause;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.SPARSE;
import static java.nio.file.StandardOpenOption.WRITE;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.format.Modes;
import io.github.tarfs.internal.location.StorageKind;
import io.github.tarfs.internal.transfer.ends.ContentCopier;
import io.github.tarfs.internal.transfer.ends.InheritedPermissions;
import io.github.tarfs.internal.transfer.ends.ObjectPaths;
import io.github.tarfs.internal.transfer.ends.SkipReason;
import io.github.tarfs.internal.transfer.ends.SkippedEntryException;
import io.github.tarfs.internal.transfer.ends.TreeSource;
import io.github.tarfs.internal.transfer.ends.TreeTarget;
import io.github.tarfs.internal.tree.Errors;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.ClosedByInterruptException;
import java.nio.channels.FileChannel;
import java.nio.channels.WritableByteChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.apache.commons.io.function.IOConsumer;
import org.apache.commons.io.function.IORunnable;
import org.apache.commons.io.function.IOSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Writes any file system but ours. {@link #createFile} may run on several threads at once.
 *
 * <p>Whatever replaces something is made under a temporary name and renamed, so that it never
 * writes through a link and the old entry outlasts a failure. A rename costs about as much as a
 * small file, so a new one of those is created in place, and removed again if writing it fails.
 */
public final class NioTarget implements TreeTarget {
  private static final int SETGID = 02000;
  private static final int STICKY = 01000;
  private static final int OWNER_ALL = 0700;
  private static final int OWNER_READ = 0400;
  private static final int OWNER_WRITE = 0200;
  private static final int PERMISSION_BITS = 0777;
  private static final int MOST_LINK_ATTEMPTS = 10;
  private static final Set<OpenOption> NEW_FILE = Set.of(CREATE_NEW, WRITE);
  private static final Set<OpenOption> NEW_DRAFT = Set.of(CREATE_NEW, WRITE, SPARSE);

  private final Platform platform;
  private final AtomicReferenceArray<FileAttribute<?> @Nullable []> initialModes =
      new AtomicReferenceArray<>(PERMISSION_BITS + 1);
  private final AttributeRestorer restorer;

  private final TreeSource view;
  private final boolean exactSetgid;

  /** The modes of the directories that had to be opened to us. */
  private final Map<Path, Integer> formerModes = new HashMap<>();

  /** Unless {@code exactSetgid}, a directory keeps the setgid bit that the disk gives it. */
  public NioTarget(Platform platform, AttributeRestorer restorer, boolean exactSetgid) {
    this.platform = platform;
    this.exactSetgid = exactSetgid;
    this.restorer = restorer;
    view = new NioSource(platform, false);
  }

  @Override
  public TreeSource view() {
    return view;
  }

  @Override
  public Path resolve(Path directory, String name) throws SkippedEntryException {
    Path parsed = platform.parseName(name);
    if (parsed == null) {
      throw new SkippedEntryException(
          SkipReason.UNSAFE_NAME, "the target cannot hold this name as it is");
    }
    return directory.resolve(parsed);
  }

  @Override
  public boolean hasAliases() {
    return true;
  }

  private FileAttribute<?>[] withMode(int mode) {
    if (!platform.unix) {
      return new FileAttribute<?>[0];
    }
    FileAttribute<?>[] known = initialModes.get(mode);
    if (known == null) {
      known =
          new FileAttribute<?>[] {PosixFilePermissions.asFileAttribute(Modes.permissions(mode))};
      initialModes.set(mode, known);
    }
    return known;
  }

  @Override
  public void createDirectory(Path path, Metadata metadata) throws IOException {
    if (platform.kind.holdsObjects()) {
      requireFree(path); // there, making a directory succeeds whatever has its name
    }
    // Until it has its owner and mode, it is open to us and writable by nobody else.
    creating(
        path, () -> Files.createDirectory(path, withMode(OWNER_ALL | (metadata.mode() & 0055))));
  }

  /** No rename puts a directory over a file, so the file has a second name until there is one. */
  @Override
  public void replaceByDirectory(Path path, Metadata metadata) throws IOException {
    Path spare = TreeTarget.draftFor(path);
    try {
      // In a sticky directory, one may give another's file a name that one cannot take away.
      boolean sticky = platform.unix && (restorer.mode(path.resolveSibling(".")) & STICKY) != 0;
      if (!sticky
          && (platform.linux || (platform.local && Files.isRegularFile(path, NOFOLLOW_LINKS)))) {
        Files.createLink(spare, path);
      }
    } catch (FileSystemException | UnsupportedOperationException e) {
      // The disk has no hard links, or another job has replaced the file.
    }
    try {
      TreeTarget.super.replaceByDirectory(path, metadata);
    } catch (IOException e) {
      Closer.closeAfter(
          e,
          () -> {
            if (Files.exists(spare, NOFOLLOW_LINKS)) {
              createdInPlace(path, () -> Files.delete(spare), name -> Files.move(spare, name));
            }
          });
      throw e;
    }
    Files.deleteIfExists(spare);
  }

  @Override
  public void openDirectory(Path path) throws IOException {
    if (isClosedToUs(path)) {
      int mode = restorer.mode(path);
      try {
        restorer.setMode(path, mode | OWNER_ALL);
        formerModes.put(path, mode);
      } catch (IOException e) {
        // It is not ours. If anything has to go into it, that fails with the better message.
      }
    }
  }

  private boolean isClosedToUs(Path directory) throws IOException {
    if (platform.unix) {
      return !(Files.isWritable(directory)
          && Files.isExecutable(directory)
          && Files.isReadable(directory));
    }
    return platform.kind.grantsAllAccess() && (restorer.mode(directory) & OWNER_ALL) != OWNER_ALL;
  }

  @Override
  public void finishDirectory(Path path, @Nullable Metadata metadata, Complaints complaints) {
    Integer former = formerModes.isEmpty() ? null : formerModes.remove(path);
    AttributeRestorer.attempt(
        "the mode",
        complaints,
        () -> {
          if (metadata != null) {
            int shared = platform.unix && !exactSetgid ? restorer.mode(path) & SETGID : 0;
            restorer.restore(path, metadata.withMode(metadata.mode() | shared), null, complaints);
          } else if (former != null) {
            restorer.setMode(path, former);
          }
        });
  }

  @Override
  public void rename(Path draft, Path path) throws IOException {
    moveOver(draft, path);
  }

  @Override
  public void createFile(
      Path path,
      Metadata metadata,
      InheritedPermissions inherited,
      long size,
      Filler filler,
      Conflict conflict,
      Complaints complaints)
      throws IOException {
    IOConsumer<Path> write =
        platform.local
            ? file -> writeLocal(inherited, file, path, metadata, filler, complaints)
            : file -> writeStream(file, filler);
    if (platform.local && size > ContentCopier.BUFFER) {
      viaDraft(path, conflict, write);
    } else if (!createdInPlace(path, conflict, write)) {
      replace(path, write);
    }
    if (!platform.local) {
      // Only now, since a provider's move need not keep attributes.
      platform.kind.runSheltered(() -> restorer.restore(path, metadata, null, complaints));
    }
  }

  /** Returns false if the name is taken by what may be replaced. */
  private static boolean createdInPlace(Path path, Conflict conflict, IOConsumer<Path> create)
      throws IOException {
    try {
      create.accept(path);
      return true;
    } catch (FileAlreadyExistsException e) {
      conflict.allowReplacing();
      return false;
    }
  }

  /** {@code file} is {@code path} or its draft. */
  private void writeLocal(
      InheritedPermissions inherited,
      Path file,
      Path path,
      Metadata metadata,
      Filler filler,
      Complaints complaints)
      throws IOException {
    int needed = metadata.extras().records().isEmpty() ? OWNER_READ : OWNER_READ | OWNER_WRITE;
    int mode = (metadata.mode() & PERMISSION_BITS) | needed;
    Set<OpenOption> options = file.equals(path) ? NEW_FILE : NEW_DRAFT;
    FileChannel channel = creating(file, () -> FileChannel.open(file, options, withMode(mode)));
    removingOnFailure(
        file,
        () -> {
          try (channel) {
            filler.fill(new ChannelSink(channel, path));
          }
          restorer.restore(
              file, metadata, platform.unix ? inherited.of(file, mode) : null, complaints);
        });
  }

  private void writeStream(Path path, Filler filler) throws IOException {
    OutputStream out =
        platform.kind.shelter(
            () -> {
              requireFree(path); // zipfs lets a stream take the name of a directory
              return Files.newOutputStream(path, CREATE_NEW, WRITE);
            });
    ContentCopier.Sink sink = new StreamSink(Channels.newChannel(out));
    Closeable ending = Sheltered.on(platform.kind, Closeable.class, out);
    removingOnFailure(
        path,
        () -> {
          try (ending) {
            filler.fill(Sheltered.on(platform.kind, ContentCopier.Sink.class, sink));
          }
        });
  }

  @Override
  public void createOther(Path path, Metadata metadata, Conflict conflict, Complaints complaints)
      throws IOException {
    if (SpecialFiles.isSpecial(metadata)) {
      createSpecial(path, metadata, conflict, complaints);
      return;
    }
    Path target = metadata.linkName().isEmpty() ? null : platform.parse(metadata.linkName());
    if (target == null) {
      throw new SkippedEntryException(
          SkipReason.UNSUPPORTED_LINK, "the target cannot hold the text of this link");
    }
    link(
        "symbolic",
        path,
        conflict,
        link -> creating(link, () -> Files.createSymbolicLink(link, target)));
    restorer.restore(path, metadata, null, complaints);
  }

  private void createSpecial(Path path, Metadata metadata, Conflict conflict, Complaints complaints)
      throws IOException {
    if (!platform.unix) {
      throw new SkippedEntryException(
          SkipReason.SPECIAL_FILE, "the target cannot hold FIFOs and devices");
    }
    viaDraft(
        path,
        conflict,
        draft -> {
          try {
            SpecialFiles.create(draft, metadata);
          } catch (IOException e) {
            throw new SkippedEntryException(SkipReason.SPECIAL_FILE, "it could not be made", e);
          }
          restorer.restore(draft, metadata, null, complaints);
        });
  }

  @Override
  public void createLink(Path path, Path existing, Metadata metadata, Conflict conflict)
      throws IOException {
    // Elsewhere, linking to a symbolic link gives a name to the file that it points at.
    if (metadata.type() == EntryType.SYMBOLIC_LINK && !platform.linux) {
      throw new SkippedEntryException(
          SkipReason.UNSUPPORTED_LINK, "the target has no hard links to symbolic links");
    }
    link("hard", path, conflict, link -> creating(link, () -> addName(link, existing)));
  }

  /** Linux finds no file if another job replaces it between the look-up and the link. */
  private static Path addName(Path link, Path existing) throws IOException {
    for (int attempt = 1; ; attempt++) {
      try {
        return Files.createLink(link, existing);
      } catch (NoSuchFileException e) {
        if (attempt == MOST_LINK_ATTEMPTS) {
          throw e;
        }
      }
    }
  }

  private void link(String kind, Path path, Conflict conflict, IOConsumer<Path> create)
      throws IOException {
    IOConsumer<Path> attempt =
        link -> {
          try {
            create.accept(link);
          } catch (FileAlreadyExistsException | AccessDeniedException | NoSuchFileException e) {
            throw e;
          } catch (FileSystemException | UnsupportedOperationException e) {
            // FAT, a mount point, too many links or Windows without the privilege: no type tells.
            throw new SkippedEntryException(
                SkipReason.UNSUPPORTED_LINK, "the target refuses this " + kind + " link", e);
          }
        };
    if (createdInPlace(path, conflict, attempt)) {
      return;
    }
    if (platform.remote) {
      // SFTP's provider moves no link. The draft shows that one can be made, before the old entry
      // goes.
      Path draft = TreeTarget.draftFor(path);
      attempt.accept(draft);
      Files.delete(draft);
      Files.delete(path);
      attempt.accept(path);
    } else {
      // A rename does nothing where both are names of one file, as another job may have made them.
      Files.deleteIfExists(replace(path, attempt));
    }
  }

  /** SFTP, and Windows for a directory, report a name that is taken as some other failure. */
  private <T> T creating(Path path, IOSupplier<T> create) throws IOException {
    try {
      return create.get();
    } catch (IOException e) {
      if (!platform.unix && !(e instanceof FileAlreadyExistsException)) {
        requireFree(path);
      }
      throw e;
    }
  }

  private static void requireFree(Path path) throws IOException {
    if (Files.exists(path, NOFOLLOW_LINKS) || ObjectPaths.asDirectory(path) != null) {
      throw new FileAlreadyExistsException(Errors.shown(path));
    }
  }

  /** Another job may take the name while the draft is written. */
  private static void viaDraft(Path path, Conflict conflict, IOConsumer<Path> create)
      throws IOException {
    if (!createdInPlace(path, conflict, NioTarget::requireFree)) {
      replace(path, create);
      return;
    }
    Path draft = TreeTarget.draftFor(path);
    removingOnFailure(
        draft,
        () -> {
          create.accept(draft);
          if (!createdInPlace(path, conflict, name -> Files.move(draft, name))) {
            moveOver(draft, path);
          }
        });
  }

  /** Returns the name that the draft had. */
  private static Path replace(Path path, IOConsumer<Path> create) throws IOException {
    Path draft = TreeTarget.draftFor(path);
    removingOnFailure(
        draft,
        () -> {
          create.accept(draft);
          moveOver(draft, path);
        });
    return draft;
  }

  private static void moveOver(Path draft, Path path) throws IOException {
    Path old = ObjectPaths.locate(path);
    StorageKind.of(old)
        .runSheltered(
            () -> {
              if (Files.isDirectory(old, NOFOLLOW_LINKS)) {
                Files.delete(old);
              }
            });
    StorageKind.moveOver(draft, path);
  }

  private static void removingOnFailure(Path path, IORunnable step) throws IOException {
    try {
      step.run();
    } catch (Throwable e) {
      Closer.closeAfter(e, () -> StorageKind.of(path).shelter(() -> Files.deleteIfExists(path)));
      throw e;
    }
  }

  private static final class ChannelSink implements ContentCopier.Sink {
    private final FileChannel channel;
    private final Path shown;
    private long written;

    ChannelSink(FileChannel channel, Path shown) {
      this.shown = shown;
      this.channel = channel;
    }

    @Override
    public void write(long position, ByteBuffer from) throws IOException {
      written = position;
      try {
        while (from.hasRemaining()) {
          written += channel.write(from, written);
        }
      } catch (ClosedByInterruptException e) {
        throw e;
      } catch (IOException e) {
        // The JDK's "No space left on device" names no file.
        throw withCause(Errors.failure(shown, SkippedEntryException.causeOf(e)), e);
      }
    }

    @Override
    public void end(long size) throws IOException {
      if (written < size) {
        write(size - 1, ByteBuffer.allocate(1)); // A channel cannot grow its file any other way.
      }
    }
  }

  /** Writes holes out as zeros. */
  private static final class StreamSink implements ContentCopier.Sink {
    private final WritableByteChannel channel;
    private long written;

    StreamSink(WritableByteChannel channel) {
      this.channel = channel;
    }

    @Override
    public void write(long position, ByteBuffer from) throws IOException {
      end(position);
      while (from.hasRemaining()) {
        written += channel.write(from);
      }
    }

    @Override
    public void end(long size) throws IOException {
      ContentCopier.writeZeros(this, written, size);
    }
  }
}
