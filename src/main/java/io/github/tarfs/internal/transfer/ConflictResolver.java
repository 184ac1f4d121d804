package io.github.tarfs.internal.transfer;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.SkipReason;
import io.github.tarfs.internal.transfer.ends.SkippedEntryException;
import io.github.tarfs.internal.transfer.ends.TreeSource;
import io.github.tarfs.internal.transfer.ends.TreeTarget;
import io.github.tarfs.internal.tree.Errors;
import java.io.IOException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Decides what happens where the target has something already, and thereby keeps the copy inside
 * it.
 *
 * <p>Every path written is one plain name in a {@link TargetDirectory}. That was made by the copy
 * or seen to be a real directory, and is never replaced, under whatever name the file system finds
 * it, while a directory of the source goes there. So no path written has a link among its parents.
 */
final class ConflictResolver {
  /** Creates an entry. */
  interface Creation {
    void run(Path path, TreeTarget.Conflict conflict) throws IOException;
  }

  /** Ends a creation that has met a directory which a later member has superseded. */
  private static final class SupersededDirectory extends IOException {
    private static final long serialVersionUID = 1;
    final transient TargetDirectory directory;

    SupersededDirectory(TargetDirectory directory) {
      this.directory = directory;
    }
  }

  private final Copy copy;
  private final TreeTarget target;
  private final TreeSource view;
  private final Settings.Overwrite overwrite;
  private final TargetPaths paths;
  private final MadeFiles made;
  private final Runnable beforeRemoval;

  /** What the creation under way replaces, as the copy would have spelled it. */
  private @Nullable Spot replaced;

  /** {@code beforeRemoval} waits for writers on other threads. */
  ConflictResolver(Copy copy, TargetPaths paths, MadeFiles made, Runnable beforeRemoval) {
    this.copy = copy;
    this.target = copy.target;
    this.view = target.view();
    this.overwrite = copy.settings.overwrite();
    this.paths = paths;
    this.made = made;
    this.beforeRemoval = beforeRemoval;
  }

  /**
   * Makes a directory, or finds one to merge with. If it is {@code onlyOnTheWay} to something, it
   * replaces no symbolic link that the target had.
   */
  TargetDirectory enter(Spot spot, Metadata metadata, boolean onlyOnTheWay) throws IOException {
    Path path = paths.of(spot);
    try {
      target.createDirectory(path, metadata);
    } catch (FileAlreadyExistsException e) {
      beforeRemoval.run();
      Entry found = view.read(path, false);
      if (found.isDirectory()) {
        return merge(spot, found);
      }
      giveUpForDirectory(spot, found, onlyOnTheWay);
      try {
        target.replaceByDirectory(path, metadata);
      } catch (FileAlreadyExistsException again) {
        Entry other = view.read(path, false); // another job was quicker
        if (!other.isDirectory()) {
          throw again;
        }
        return merge(spot, other);
      }
    }
    gained(spot);
    return paths.add(spot.directory(), spot.name(), true);
  }

  private TargetDirectory merge(Spot spot, Entry found) throws IOException {
    requireNotSource(found);
    TargetDirectory known = paths.find(spot.directory(), found);
    if (known != null) {
      return known;
    }
    TargetDirectory directory = paths.addFound(spot, found);
    target.openDirectory(paths.of(directory));
    return directory;
  }

  /** Of a file and a directory of the copy that come to one name, the directory stays. */
  private void giveUpForDirectory(Spot spot, Entry found, boolean onlyOnTheWay) throws IOException {
    Spot taken =
        made.asMade(
            isAlias(spot) ? new Spot(spot.directory(), spellings(spot).behind(spot.name())) : spot);
    SourceDirectory origin = made.originOf(taken);
    if (origin != null && overwrite != Settings.Overwrite.FAIL) {
      made.rescue(taken);
      made.supersede(taken);
      Path source = origin.path().resolve(taken.name());
      copy.report.retract(() -> source);
      copy.report.skip(source, nameClash());
    } else if (made.isSuperseded(taken)) {
      made.rescue(taken);
    } else if (origin == null && onlyOnTheWay && found.type() == EntryType.SYMBOLIC_LINK) {
      throw new SkippedEntryException(
          SkipReason.UNSAFE_NAME,
          "the target has a symbolic link here, which is kept; nothing below this name is"
              + " written");
    } else {
      requireReplaceable(spot, found);
    }
    made.forget(taken);
    if (!taken.equals(spot)) {
      spot.directory().spellings = null;
    }
  }

  private static SkippedEntryException nameClash() {
    return new SkippedEntryException(
        SkipReason.UNSAFE_NAME, "the target takes this name for that of another entry");
  }

  /** Creates anything but a directory. */
  void create(Spot spot, Path path, Creation creation) throws IOException {
    replaced = null;
    try {
      creation.run(path, () -> allowReplacing(spot, path));
      if (replaced != null) {
        made.forget(replaced);
      }
    } catch (SupersededDirectory obstacle) {
      Path draft = TreeTarget.draftFor(path);
      creation.run(draft, TreeTarget.Conflict.refuse(draft));
      try {
        deleteTree(obstacle.directory);
        target.rename(draft, path);
      } catch (Throwable e) {
        Closer.closeAfter(e, () -> target.delete(draft));
        throw e;
      }
      if (!obstacle.directory.name.equals(spot.name())) {
        spot.directory().spellings = null;
      }
    }
    gained(spot);
  }

  /** Notes a name that the copy has made. */
  void gained(Spot spot) {
    Spellings spellings = spot.directory().spellings;
    if (spellings != null) {
      spellings.add(spot.name());
    }
  }

  private void allowReplacing(Spot spot, Path path) throws IOException {
    beforeRemoval.run();
    Spot taken = made.asMade(spot);
    replaced = taken;
    if (made.isSuperseded(taken)) {
      made.rescue(taken);
      return;
    }
    Entry found;
    try {
      found = view.read(path, false);
    } catch (NoSuchFileException e) {
      return; // another job has removed it again
    }
    TargetDirectory own = found.isDirectory() ? paths.find(spot.directory(), found) : null;
    if (own != null && own.users == 0 && own.fresh) {
      throw new SupersededDirectory(own);
    } else if (own != null && own.users > 0 && overwrite != Settings.Overwrite.FAIL) {
      throw nameClash();
    }
    requireReplaceable(spot, found);
    if (own != null) {
      throw new SupersededDirectory(own);
    } else if (found.isDirectory() && !view.children(path).isEmpty()) {
      throw new DirectoryNotEmptyException(Errors.shown(path));
    }
    made.rescue(taken);
  }

  private void requireReplaceable(Spot spot, Entry found) throws IOException {
    if (overwrite == Settings.Overwrite.FAIL) {
      throw new FileAlreadyExistsException(Errors.shown(found.path()));
    }
    requireNotSource(found);
    if (isAlias(spot)) {
      throw nameClash();
    } else if (overwrite == Settings.Overwrite.KEEP) {
      throw new SkippedEntryException(SkipReason.EXISTS, "the target has an entry of this name");
    }
  }

  private boolean isAlias(Spot spot) throws IOException {
    return target.hasAliases() && spellings(spot).isAlias(spot.name());
  }

  private Spellings spellings(Spot spot) throws IOException {
    TargetDirectory directory = spot.directory();
    if (directory.spellings == null) {
      directory.spellings = new Spellings(view, paths.of(directory));
    }
    return directory.spellings;
  }

  private void requireNotSource(Entry found) throws IOException {
    if (copy.sourceInTarget.contains(found)) {
      throw new SkippedEntryException(
          SkipReason.SELF, "it would overwrite what the copy is read from");
    }
  }

  /** Deletes a superseded directory, and fails if it holds anything that the copy did not make. */
  private void deleteTree(TargetDirectory top) throws IOException {
    List<TargetDirectory> directories = new ArrayList<>(List.of(top));
    List<Spot> files = new ArrayList<>();
    for (int i = 0; i < directories.size(); i++) {
      TargetDirectory directory = directories.get(i);
      for (Path child : view.children(paths.of(directory))) {
        Entry entry = view.read(child, false);
        Spot spot = new Spot(directory, entry.name());
        TargetDirectory below = entry.isDirectory() ? paths.find(directory, entry) : null;
        if (below != null && below.fresh) {
          directories.add(below);
        } else if (made.isSuperseded(spot)) {
          files.add(spot);
        } else {
          throw new DirectoryNotEmptyException(Errors.shown(paths.of(top)));
        }
      }
    }
    for (Spot file : files) {
      made.rescue(file);
      made.delete(file);
    }
    for (int i = directories.size() - 1; i >= 0; i--) {
      delete(directories.get(i));
    }
  }

  /** Deletes a directory that is empty. */
  void delete(TargetDirectory directory) throws IOException {
    target.delete(paths.of(directory));
    directory.removed = true;
    if (directory.counted) {
      copy.report.removed(EntryType.DIRECTORY, 0);
    }
  }
}
