package io.github.tarfs.internal.transfer;

import io.github.tarfs.internal.tree.Errors;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.channels.ClosedByInterruptException;
import java.nio.file.FileSystemException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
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

  /** Copies the contents of {@code from}, or that entry if it is no directory, into {@code to}. */
  public static Totals run(
      Path from,
      @Nullable Mount fromMount,
      Path to,
      @Nullable Mount toMount,
      Settings settings,
      Observer observer)
      throws IOException {
    boolean byName = settings.owners() && !to.getFileSystem().equals(FileSystems.getDefault());
    CopyProgress progress = new CopyProgress(observer, settings.maxBytes());
    try {
      progress.checkCancelled();
      copy(End.at(from, fromMount, byName), End.at(to, toMount, false), settings, progress);
    } catch (ClosedByInterruptException e) {
      throw (IOException) new InterruptedIOException("the copy was cancelled").initCause(e);
    }
    return progress.totals();
  }

  private static void copy(End from, End to, Settings settings, CopyProgress progress)
      throws IOException {
    boolean single = !Files.isDirectory(from.path);
    List<List<Path>> members = members(from, single, settings.members());
    Path base = single ? from.path.resolveSibling("") : from.path;
    SourceDirectory top = new SourceDirectory(null, from.source.read(base, true), false);
    TreeTarget target =
        to.mount != null
            ? new ArchiveTarget(to.mount.editor(), settings.owners())
            : new NioTarget(new Platform(to.path), settings.owners());
    boolean fresh = !Files.isDirectory(to.path);
    Path parent = to.path.toAbsolutePath().getParent();
    if (fresh && parent != null && !Files.isDirectory(parent)) {
      Files.createDirectories(parent);
    }
    if (fresh && !single && settings.members() == null && settings.stripComponents() == 0) {
      target.createDirectory(
          to.path,
          EntryCopier.describe(from.source, top.entry, settings),
          progress.complaintsAbout(from.path));
    } else if (fresh) {
      Files.createDirectory(to.path);
    } else if (base.getFileSystem().equals(to.path.getFileSystem())
        && ObjectPaths.isSameFile(base, to.path)) {
      throw new FileSystemException(
          Errors.shown(from.path), Errors.shown(to.path), "source and target are the same");
    }
    top.place = new TargetDirectory(to.path, fresh, null);

    try (EntryCopier copier = new EntryCopier(from, to, target, settings, progress)) {
      Plan plan = from.mount == null ? null : new Plan(from.source, top, progress);
      new Walker(
              from.source,
              from.without(to),
              settings.stripComponents(),
              progress,
              plan != null ? plan : copier)
          .walk(top, members);
      if (plan != null) {
        progress.expect(plan.bytes());
        plan.replay(copier, to.mount != null);
      }
      copier.drain();
    }
  }

  /** The names of what to copy, all of which exists. */
  private static List<List<Path>> members(End from, boolean single, @Nullable List<Path> chosen)
      throws IOException {
    if (single) {
      from.source.read(from.path, false);
      if (chosen != null) {
        throw new NotDirectoryException(Errors.shown(from.path));
      }
      return List.of(List.of(Objects.requireNonNull(from.path.getFileName())));
    } else if (chosen == null) {
      return List.of(List.of());
    }
    for (Path member : chosen) {
      from.source.read(from.path.resolve(member), false);
    }
    return Walker.distinct(chosen);
  }
}
