package io.github.tarfs.internal.transfer;

import static io.github.tarfs.internal.base.Causes.withCause;

import io.github.tarfs.internal.archive.MemberPass;
import io.github.tarfs.internal.commit.ArchiveWriter;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.transfer.ends.ObjectPaths;
import io.github.tarfs.internal.transfer.ends.SkippedEntryException;
import io.github.tarfs.internal.transfer.ends.TargetDirectory;
import io.github.tarfs.internal.transfer.ends.TreeSource;
import io.github.tarfs.internal.transfer.ends.TreeTarget;
import io.github.tarfs.internal.transfer.host.NioSource;
import io.github.tarfs.internal.transfer.host.NioTarget;
import io.github.tarfs.internal.transfer.host.Platform;
import io.github.tarfs.internal.tree.Errors;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.channels.ClosedByInterruptException;
import java.nio.file.FileSystemException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One copy of a tree. */
public final class Transfer {
  /** One end of a copy, and how to look at it. */
  record End(Path path, @Nullable Mount mount, TreeSource source) {
    static End at(Path path, @Nullable Mount mount, boolean ownerNames) throws IOException {
      return new End(
          ObjectPaths.locate(path),
          mount,
          mount != null
              ? new ArchiveSource(mount.reader())
              : new NioSource(new Platform(path), ownerNames));
    }

    End readWith(Settings settings) {
      TreeSource read = settings.dereference() ? new FollowingSource(source) : source;
      return new End(path, mount, settings.ignoreFailedRead() ? new TolerantSource(read) : read);
    }

    TreeTarget target(Settings settings) {
      return mount != null
          ? new ArchiveTarget(mount.editor(), settings.owners())
          : new NioTarget(new Platform(path), settings.owners());
    }

    /** Makes this directory if it is missing, with {@code metadata} if that is given. */
    TargetDirectory create(
        TreeTarget target, @Nullable Metadata metadata, TreeTarget.Complaints complaints)
        throws IOException {
      boolean fresh = !Files.isDirectory(path);
      Path parent = path.toAbsolutePath().getParent();
      if (fresh && parent != null && !Files.isDirectory(parent)) {
        Files.createDirectories(parent);
      }
      if (fresh && metadata != null) {
        target.createDirectory(path, metadata, complaints);
      } else if (fresh) {
        Files.createDirectory(path);
      }
      return new TargetDirectory(path, fresh, null);
    }

    /** What at this end belongs to the other. */
    ProtectedFiles without(End other) throws IOException {
      List<Path> files = new ArrayList<>(other.mount == null ? List.of() : other.mount.ownFiles());
      // In an object store, the target directory may come to exist only with its first file.
      if (Files.isDirectory(other.path) || Files.notExists(other.path)) {
        files.add(other.path);
      }
      return new ProtectedFiles(path, source, files);
    }
  }

  private Transfer() {}

  /**
   * Copies the contents of {@code from}, or that entry if it is no directory, into {@code to}; or,
   * given a {@code stream}, to that under the names it would have there.
   */
  public static Totals run(
      Path from,
      @Nullable Mount fromMount,
      Path to,
      @Nullable Mount toMount,
      @Nullable ArchiveWriter stream,
      Settings settings,
      Observer observer)
      throws IOException {
    boolean byName = settings.owners() && !to.getFileSystem().equals(FileSystems.getDefault());
    CopyProgress progress = new CopyProgress(observer, settings);
    try {
      progress.checkCancelled();
      End end = End.at(to, toMount, false);
      copy(
          End.at(from, fromMount, byName).readWith(settings),
          end,
          stream != null ? new StreamTarget(stream, settings.owners()) : end.target(settings),
          settings,
          progress);
    } catch (ClosedByInterruptException e) {
      throw cancelled(e);
    }
    return progress.finish();
  }

  private static void copy(
      End from, End to, TreeTarget target, Settings settings, CopyProgress progress)
      throws IOException {
    boolean single = !Files.isDirectory(from.path);
    List<List<Path>> members = members(from, single, settings);
    Path base = single ? from.path.resolveSibling("") : from.path;
    SourceDirectory top = new SourceDirectory(null, from.source.read(base, true), false);
    boolean whole = !single && settings.members() == null && settings.stripComponents() == 0;
    top.place =
        to.create(
            target,
            whole && !Files.isDirectory(to.path)
                ? EntryCopier.describe(from.source, top.entry, settings, progress.modes)
                : null,
            progress.complaintsAbout(from.path));
    if (!top.place.fresh
        && base.getFileSystem().equals(to.path.getFileSystem())
        && ObjectPaths.isSameFile(base, to.path)) {
      throw new FileSystemException(
          Errors.shown(from.path), Errors.shown(to.path), "source and target are the same");
    }
    boolean exactOrder = target instanceof StreamTarget stream && stream.needsExactOrder();

    try (EntryCopier copier = new EntryCopier(from, to, target, settings, progress)) {
      if (settings.exactMembers()) {
        new Walker(from.source, from.without(to), settings, progress, copier, false)
            .visitExactly(top, members);
        copier.drain();
        return;
      }
      ProtectedFiles own = from.without(to);
      if (from.mount != null && !exactOrder) {
        StoredOrder plan = new StoredOrder(from.source, top, progress);
        new Walker(from.source, own, settings, progress, plan, false).walk(top, members);
        progress.expect(plan.bytes());
        plan.replay(copier, to.mount != null);
      } else if (readsAhead(from, to, settings) && !progress.hasFilter()) {
        try (ReaderPool readers = new ReaderPool(from.source, copier, progress)) {
          Walker walker = new Walker(from.source, own, settings, progress, readers, exactOrder);
          readers.serve(() -> walker.walk(top, members));
        }
      } else {
        new Walker(from.source, own, settings, progress, copier, exactOrder).walk(top, members);
      }
      copier.drain();
    }
  }

  private static boolean readsAhead(End from, End to, Settings settings) {
    return ReaderPool.hasCores()
        && to.mount != null
        && settings.stripComponents() == 0
        && from.path.getFileSystem().equals(FileSystems.getDefault());
  }

  /**
   * Extracts the members of one pass into {@code to}, and names them as paths below {@code root}.
   * Directories that they only imply get {@code impliedTime}.
   */
  public static Totals unpack(
      MemberPass pass,
      Path root,
      Mount rootMount,
      FileTime impliedTime,
      Path to,
      @Nullable Mount toMount,
      Settings settings,
      Observer observer)
      throws IOException {
    CopyProgress progress = new CopyProgress(observer, settings);
    try {
      progress.checkCancelled();
      End end = End.at(to, toMount, false);
      if (settings.dereference()) {
        throw new IllegalArgumentException(
            "links cannot be followed in one pass; open the archive and use extract");
      }
      try (PassSource source = new PassSource(pass, root, impliedTime, end.source, settings)) {
        new Unpacker(source, new End(root, rootMount, source), end, settings, progress).run();
      }
    } catch (ClosedByInterruptException e) {
      throw cancelled(e);
    }
    return progress.finish();
  }

  private static IOException cancelled(ClosedByInterruptException cause) {
    return withCause(new InterruptedIOException("the copy was cancelled"), cause);
  }

  /** The names of what to copy, all of which exists. */
  private static List<List<Path>> members(End from, boolean single, Settings settings)
      throws IOException {
    List<Path> chosen = settings.members();
    if (single) {
      from.source.read(from.path, false);
      if (chosen != null) {
        throw new NotDirectoryException(Errors.shown(from.path));
      }
      return List.of(List.of(Objects.requireNonNull(from.path.getFileName())));
    } else if (chosen == null) {
      return List.of(List.of());
    }
    for (Path member : settings.ignoreFailedRead() ? List.<Path>of() : chosen) {
      try {
        from.source.read(from.path.resolve(member), false);
      } catch (SkippedEntryException why) {
        // The walk reports it.
      }
    }
    if (settings.exactMembers()) {
      return Walker.names(chosen);
    }
    List<Path> members = new ArrayList<>();
    for (Path member : chosen) {
      Path above = member.endsWith(".") ? member.getParent() : null;
      if (above != null && Files.isSymbolicLink(from.path.resolve(above.normalize()))) {
        for (Path child : from.source.children(from.path.resolve(member))) {
          members.add(above.resolve(child.getFileName()));
        }
      } else {
        members.add(member);
      }
    }
    return Walker.distinct(members);
  }
}
