package io.github.tarfs.internal.transfer;

import static io.github.tarfs.internal.base.Causes.withCause;

import io.github.tarfs.internal.archive.MemberPass;
import io.github.tarfs.internal.archive.Sniffer;
import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.index.NameTree;
import io.github.tarfs.internal.location.StorageKind;
import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.ObjectPaths;
import io.github.tarfs.internal.transfer.ends.TreeSource;
import io.github.tarfs.internal.transfer.ends.TreeTarget;
import io.github.tarfs.internal.transfer.host.AttributeRestorer;
import io.github.tarfs.internal.transfer.host.NioSource;
import io.github.tarfs.internal.transfer.host.NioTarget;
import io.github.tarfs.internal.transfer.host.Platform;
import io.github.tarfs.internal.transfer.host.Sheltered;
import io.github.tarfs.internal.tree.Errors;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.nio.channels.ClosedByInterruptException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Puts together the parts of a copy, and runs one of the two engines. */
public final class Transfer {
  /** One end of a copy; with a {@code mount} if it lies in an archive. */
  public record End(Path path, @Nullable Mount mount) {
    private List<Path> ownFiles() {
      return mount == null ? List.of() : mount.ownFiles();
    }

    private End located() throws IOException {
      return new End(ObjectPaths.locate(path), mount);
    }

    private TreeTarget target(Settings settings) throws IOException {
      if (mount != null) {
        return new ArchiveTarget(mount, settings.owners());
      }
      Platform platform = new Platform(path);
      AttributeRestorer restorer =
          new AttributeRestorer(
              platform, settings.owners(), settings.ownersByName(), settings.times());
      return Sheltered.on(
          StorageKind.of(path),
          TreeTarget.class,
          new NioTarget(platform, restorer, settings.setuidBits()));
    }
  }

  private interface Engine {
    void run(Report report) throws IOException;
  }

  private Transfer() {}

  private static Outcome run(Settings settings, Engine engine) throws IOException {
    Report report = new Report(settings);
    try {
      report.checkCancelled();
      engine.run(report);
    } catch (ClosedByInterruptException e) {
      throw withCause(new InterruptedIOException("the copy was cancelled"), e);
    }
    return report.finish();
  }

  /** Copies the contents of {@code from}, or that entry if it is no directory, into {@code to}. */
  public static Outcome copy(End from, End to, Settings settings) throws IOException {
    return run(
        settings,
        report -> walk(from.located(), to.located(), to.target(settings), settings, report));
  }

  /** The same, but to a stream under the names that the entries would have in {@code to}. */
  public static Outcome pack(End from, End to, StreamTarget stream, Settings settings)
      throws IOException {
    return run(settings, report -> walk(from.located(), to, stream, settings, report));
  }

  private static TreeSource sourceAt(End from, End to, Settings settings) throws IOException {
    boolean ownerNames =
        settings.mapper() != null
            || (settings.owners() && (settings.ownersByName() || !isLocal(to)));
    TreeSource source =
        from.mount != null
            ? new ArchiveSource(from.mount.reader(), Selector.needsDots(settings.selection()))
            : Sheltered.on(
                StorageKind.of(from.path),
                TreeSource.class,
                new NioSource(new Platform(from.path), ownerNames));
    return tolerant(settings.dereference() ? new FollowingSource(source) : source, settings);
  }

  private static TreeSource tolerant(TreeSource source, Settings settings) {
    return settings.ignoreFailedRead() ? new TolerantSource(source) : source;
  }

  private static boolean isLocal(End end) {
    return StorageKind.of(end.path).isLocal();
  }

  private static boolean isArchive(Path file) {
    try (InputStream in =
        Files.isRegularFile(file) ? Files.newInputStream(file) : InputStream.nullInputStream()) {
      byte[] block = new byte[Blocks.SIZE];
      return Sniffer.looksLikeArchive(block, in.readNBytes(block, 0, block.length));
    } catch (IOException e) {
      return false; // The copy meets the same, and reports it.
    }
  }

  private static void walk(End from, End to, TreeTarget target, Settings settings, Report report)
      throws IOException {
    TreeSource source = sourceAt(from, to, settings);
    Settings.Selection selection = settings.selection();
    Path base = from.path;
    // The first says no also where it could not look.
    if (!StorageKind.isDirectory(from.path) && !source.read(from.path, false).isDirectory()) {
      if (selection.members() != null) {
        throw new NotDirectoryException(Errors.shown(from.path));
      }
      if (settings.extracts()
          && from.mount == null
          && StorageKind.of(from.path).shelter(() -> isArchive(from.path))) {
        report.warn(
            Errors.shown(from.path)
                + " has been copied as a file; TarFiles.unpack extracts an archive's members");
      }
      base = from.path.resolveSibling("");
      selection = selection.only(Objects.requireNonNull(from.path.getFileName()));
    }
    Selector selector = new Selector(source, base, from.mount != null, selection);
    selector.requireMembers(source, report, settings.ignoreFailedRead());
    if (base.getFileSystem().equals(to.path.getFileSystem())
        && StorageKind.isDirectory(to.path)
        && ObjectPaths.isSameFile(base, to.path)) {
      throw new FileSystemException(
          Errors.shown(from.path), Errors.shown(to.path), "source and target are the same");
    }
    Entry topEntry = source.read(base, true);
    SourceDirectory top = selector.top(() -> topEntry);
    boolean namesMayMeet = selection.strip() > 0 || (from.mount != null && target.hasAliases());
    boolean exactOrder = target instanceof StreamTarget stream && stream.needsExactOrder();
    Copy copy =
        new Copy(
            from.path,
            source,
            from.ownFiles(),
            to.path,
            target,
            to.ownFiles(),
            top,
            selector,
            settings,
            report);
    try (EntryCopier copier = new EntryCopier(copy, namesMayMeet, null)) {
      if (selection.exact()) {
        new Walker(copy, copier, false).visitListed(top);
      } else if (from.mount != null && !exactOrder) {
        StoredOrder order = new StoredOrder(copy, top);
        new Walker(copy, order, false).walk(top);
        order.replay(copier, to.mount != null);
      } else if (isLocal(from) && to.mount != null && ReaderPool.suits(selection)) {
        try (ReaderPool readers = new ReaderPool(copy, copier)) {
          readers.serve(() -> new Walker(copy, readers, exactOrder).walk(top));
        }
      } else {
        new Walker(copy, copier, exactOrder).walk(top);
      }
      copier.finish();
    }
  }

  /**
   * Extracts the members of one pass into {@code to}, and names them as paths below {@code from}.
   * Directories that they only imply get {@code impliedTime}.
   */
  public static Outcome unpack(
      MemberPass pass, End from, FileTime impliedTime, End given, Settings settings)
      throws IOException {
    if (settings.dereference()) {
      throw new IllegalArgumentException(
          "links cannot be followed in one pass; open the archive and use extract");
    }
    return run(
        settings,
        report -> {
          End to = given.located();
          try (KeptFiles kept = pass.canReadAgain() ? null : new KeptFiles(pass.tempSpace())) {
            PassSource source = new PassSource(pass, from.path, impliedTime, settings, kept);
            Selector selector = new Selector(source, from.path, true, settings.selection());
            SourceDirectory top = selector.top(() -> source.entry(NameTree.ROOT));
            Copy copy =
                new Copy(
                    from.path,
                    source,
                    from.ownFiles(),
                    to.path,
                    to.target(settings),
                    to.ownFiles(),
                    top,
                    selector,
                    settings,
                    report);
            new Unpacker(pass, source, copy, kept).run();
            pass.finish();
            selector.requireMembers(
                tolerant(source, settings), report, settings.ignoreFailedRead());
          }
          pass.warnings().forEach(report::warn);
        });
  }
}
