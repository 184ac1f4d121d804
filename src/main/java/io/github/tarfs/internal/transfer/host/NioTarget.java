package io.github.tarfs.internal.transfer.host;

import static io.github.tarfs.internal.base.Causes.withCause;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.SPARSE;
import static java.nio.file.StandardOpenOption.WRITE;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.format.Modes;
import io.github.tarfs.internal.location.StorageKind;
import io.github.tarfs.internal.transfer.ends.ContentCopier;
import io.github.tarfs.internal.transfer.ends.ObjectPaths;
import io.github.tarfs.internal.transfer.ends.SkipReason;
import io.github.tarfs.internal.transfer.ends.SkippedEntryException;
import io.github.tarfs.internal.transfer.ends.TargetDirectory;
import io.github.tarfs.internal.transfer.ends.TreeTarget;
import io.github.tarfs.internal.tree.Errors;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.ClosedByInterruptException;
import java.nio.channels.FileChannel;
import java.nio.channels.WritableByteChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.AtomicMoveNotSupportedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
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
  private static final int OWNER_ALL = 0700;
  private static final int OWNER_READ = 0400;
  private static final int OWNER_WRITE = 0200;
  private static final int PERMISSION_BITS = 0777;
  private static final Set<OpenOption> NEW_FILE = Set.of(CREATE_NEW, WRITE);
  private static final Set<OpenOption> NEW_DRAFT = Set.of(CREATE_NEW, WRITE, SPARSE);

  private final Platform platform;
  private final AtomicReferenceArray<FileAttribute<?> @Nullable []> initialModes =
      new AtomicReferenceArray<>(PERMISSION_BITS + 1);
  private final AttributeRestorer restorer;

  /** What each directory still needs. */
  private final Map<Path, Runnable> unfinished = new LinkedHashMap<>();

  public NioTarget(Platform platform, boolean owners) {
    this.platform = platform;
    restorer = new AttributeRestorer(platform, owners);
  }

  @Override
  public Path resolve(TargetDirectory directory, String name) throws SkippedEntryException {
    Path parsed = platform.parseName(name);
    if (parsed == null) {
      throw new SkippedEntryException(
          SkipReason.UNSAFE_NAME, "the target cannot hold this name as it is");
    }
    return directory.path.resolve(parsed);
  }

  @Override
  public boolean isAlias(TargetDirectory directory, Path path) throws IOException {
    return !directory.lists(path);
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
  public void createDirectory(Path path, Metadata metadata, Complaints complaints)
      throws IOException {
    if (platform.kind == StorageKind.OBJECT_STORE) {
      requireFree(path); // there, making a directory succeeds whatever has its name
    }
    // Until it has its owner and mode, it is open to us and writable by nobody else.
    creating(
        path, () -> Files.createDirectory(path, withMode(OWNER_ALL | (metadata.mode() & 0055))));
    unfinished.put(path, () -> restorer.restore(path, metadata, null, complaints));
  }

  @Override
  public void reuseDirectory(Path path, @Nullable Metadata metadata, Complaints complaints)
      throws IOException {
    if (isClosedToUs(path)) {
      int mode = restorer.mode(path);
      try {
        restorer.setMode(path, mode | OWNER_ALL);
        if (metadata == null) {
          unfinished.putIfAbsent(
              path,
              () ->
                  AttributeRestorer.attempt(
                      "the mode", complaints, () -> restorer.setMode(path, mode)));
        }
      } catch (IOException e) {
        // It is not ours. If anything has to go into it, that fails with the better message.
      }
    }
    if (metadata != null) {
      unfinished.put(path, () -> restorer.restore(path, metadata, null, complaints));
    }
  }

  private boolean isClosedToUs(Path directory) throws IOException {
    if (platform.unix) {
      return !(Files.isWritable(directory)
          && Files.isExecutable(directory)
          && Files.isReadable(directory));
    }
    // An access check over SFTP looks at no permissions.
    return platform.kind == StorageKind.SFTP && (restorer.mode(directory) & OWNER_ALL) != OWNER_ALL;
  }

  @Override
  public void finish() {
    // Children first, since a parent's mode may bar the way to them.
    List<Path> directories = new ArrayList<>(unfinished.keySet());
    directories.sort((a, b) -> b.getNameCount() - a.getNameCount());
    directories.forEach(directory -> Objects.requireNonNull(unfinished.remove(directory)).run());
  }

  @Override
  public void forget(Path directory) {
    unfinished.remove(directory);
  }

  @Override
  public void createFile(
      TargetDirectory directory,
      Path path,
      Metadata metadata,
      long size,
      Filler filler,
      boolean replace,
      Complaints complaints)
      throws IOException {
    if (!platform.local) {
      IOConsumer<Path> write = file -> writeStream(file, filler);
      if (replace) {
        viaDraft(path, true, write);
      } else {
        write.accept(path);
      }
      // Only now, since a provider's move need not keep attributes.
      restorer.restore(path, metadata, null, complaints);
    } else if (replace || size > ContentCopier.BUFFER) {
      viaDraft(
          path, replace, draft -> writeLocal(directory, draft, path, metadata, filler, complaints));
    } else {
      writeLocal(directory, path, path, metadata, filler, complaints);
    }
  }

  private void writeLocal(
      TargetDirectory directory,
      Path path,
      Path finalName,
      Metadata metadata,
      Filler filler,
      Complaints complaints)
      throws IOException {
    int needed = metadata.extras().records().isEmpty() ? OWNER_READ : OWNER_READ | OWNER_WRITE;
    int mode = (metadata.mode() & PERMISSION_BITS) | needed;
    Set<OpenOption> options = path.equals(finalName) ? NEW_FILE : NEW_DRAFT;
    FileChannel channel = creating(path, () -> FileChannel.open(path, options, withMode(mode)));
    removingOnFailure(
        path,
        () -> {
          try (channel) {
            filler.fill(new ChannelSink(channel, finalName));
          }
          restorer.restore(
              path,
              metadata,
              platform.unix ? directory.inherited.of(path, mode) : null,
              complaints);
        });
  }

  private static void writeStream(Path path, Filler filler) throws IOException {
    // zipfs lets a stream take the name of a directory.
    requireFree(path);
    OutputStream out = Files.newOutputStream(path, CREATE_NEW, WRITE);
    removingOnFailure(
        path,
        () -> {
          try (out) {
            filler.fill(new StreamSink(Channels.newChannel(out)));
          }
        });
  }

  @Override
  public void createOther(Path path, Metadata metadata, boolean replace, Complaints complaints)
      throws IOException {
    if (SpecialFiles.isSpecial(metadata)) {
      createSpecial(path, metadata, replace, complaints);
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
        replace,
        link -> creating(link, () -> Files.createSymbolicLink(link, target)));
    restorer.restore(path, metadata, null, complaints);
  }

  private void createSpecial(Path path, Metadata metadata, boolean replace, Complaints complaints)
      throws IOException {
    if (!platform.unix) {
      throw new SkippedEntryException(
          SkipReason.SPECIAL_FILE, "the target cannot hold FIFOs and devices");
    }
    viaDraft(
        path,
        replace,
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
  public void createLink(Path path, Path existing, Metadata metadata, boolean replace)
      throws IOException {
    // Elsewhere, linking to a symbolic link gives a name to the file that it points at.
    if (metadata.type() == EntryType.SYMBOLIC_LINK && !platform.linux) {
      throw new SkippedEntryException(
          SkipReason.UNSUPPORTED_LINK, "the target has no hard links to symbolic links");
    }
    link("hard", path, replace, link -> creating(link, () -> Files.createLink(link, existing)));
  }

  private void link(String kind, Path path, boolean replace, IOConsumer<Path> create)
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
    if (!replace) {
      attempt.accept(path);
    } else if (platform.remote) {
      // SFTP's provider moves no link. The draft shows that one can be made, before the old entry
      // goes.
      Path draft = draftFor(path);
      attempt.accept(draft);
      Files.delete(draft);
      Files.delete(path);
      attempt.accept(path);
    } else {
      viaDraft(path, true, attempt);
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

  private static Path draftFor(Path path) {
    return path.resolveSibling(
        ".tarfs-" + HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong()));
  }

  private static void viaDraft(Path path, boolean replace, IOConsumer<Path> create)
      throws IOException {
    if (!replace) {
      requireFree(path);
    }
    Path draft = draftFor(path);
    removingOnFailure(
        draft,
        () -> {
          create.accept(draft);
          if (replace) {
            moveOver(draft, path);
          } else {
            Files.move(draft, path);
          }
        });
  }

  private static void moveOver(Path draft, Path path) throws IOException {
    Path old = ObjectPaths.locate(path);
    if (Files.isDirectory(old, NOFOLLOW_LINKS)) {
      Files.delete(old);
    }
    try {
      if (StorageKind.of(path) == StorageKind.OBJECT_STORE) {
        Files.move(draft, path, REPLACE_EXISTING);
      } else {
        Files.move(draft, path, ATOMIC_MOVE, REPLACE_EXISTING);
      }
    } catch (AtomicMoveNotSupportedException e) {
      Files.move(draft, path, REPLACE_EXISTING);
    } catch (UnsupportedOperationException e) {
      Files.copy(draft, path, REPLACE_EXISTING);
      Files.delete(draft);
    }
  }

  private static void removingOnFailure(Path path, IORunnable step) throws IOException {
    try {
      step.run();
    } catch (Throwable e) {
      Closer.closeAfter(e, () -> Files.deleteIfExists(path));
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
