package io.github.tarfs.internal.transfer;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.location.StorageKind;
import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.SkippedEntryException;
import io.github.tarfs.internal.transfer.ends.TreeTarget;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import org.apache.commons.io.function.IOConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Gives the directories of the source their directories in the target, and those their attributes.
 */
final class DirectoryMaker {
  private static final int OWNER_ALL = 0700;

  private final Copy copy;
  private final TreeTarget target;
  private final Selector selector;
  private final TargetPaths paths;
  private final ConflictResolver conflicts;
  private final IOConsumer<Spot> beforeCreation;
  private final TargetDirectory root;

  /** What the top of the source goes into: the root, or the last name of the prefix. */
  private final TargetDirectory base;

  /** Whether the top of the source stands for the root. */
  private final boolean takesTop;

  /** Makes the target directory if it is missing. */
  DirectoryMaker(
      Copy copy, TargetPaths paths, ConflictResolver conflicts, IOConsumer<Spot> beforeCreation)
      throws IOException {
    this.copy = copy;
    this.target = copy.target;
    this.selector = copy.selector;
    this.paths = paths;
    this.conflicts = conflicts;
    this.beforeCreation = beforeCreation;
    SourceDirectory top = copy.top;
    takesTop = selector.takesTop() && copy.settings.prefix().isEmpty();
    boolean missing = !StorageKind.isDirectory(copy.to);
    Metadata metadata = missing && takesTop ? copy.metadataOfRoot(top.entry()) : null;
    root = paths.add(null, "", missing && createRoot(top, metadata));
    root.describedBy = top;
    root.users = root.claims = 1;
    if (!root.fresh) {
      describeRoot(top);
    } else {
      root.metadata = metadata;
    }
    base = enterPrefix();
  }

  /**
   * Its directories are only on the way, so they are implied, and keep what attributes they have.
   */
  private TargetDirectory enterPrefix() throws IOException {
    TargetDirectory directory = root;
    try {
      for (String name : copy.settings.prefix()) {
        Spot spot = new Spot(directory, name);
        directory =
            target.imply(paths.of(spot))
                ? paths.add(directory, name, true)
                : conflicts.enter(spot, copy.kept(copy.source.impliedDirectory()), true);
        directory.describedBy = copy.top;
        directory.users = directory.claims = 1;
      }
      return directory;
    } catch (SkippedEntryException why) {
      copy.report.skip(
          copy.from, new SkippedEntryException(why.reason, "the prefix cannot be made", why));
      return TargetDirectory.REFUSED;
    }
  }

  private boolean createRoot(SourceDirectory top, @Nullable Metadata metadata) throws IOException {
    Path parent = copy.to.toAbsolutePath().getParent();
    if (parent != null && !StorageKind.isDirectory(parent)) {
      target.createParents(parent);
    }
    if ((!selector.takesTop() || top.entry().isImplied()) && target.imply(copy.to)) {
      return true;
    }
    try {
      if (metadata != null) {
        target.createDirectory(copy.to, metadata);
      } else {
        StorageKind.of(copy.to).shelter(() -> Files.createDirectory(copy.to));
      }
      return true;
    } catch (FileAlreadyExistsException e) {
      if (StorageKind.isDirectory(copy.to)) {
        return false; // another job was quicker
      }
      throw e;
    }
  }

  /** A target directory that was there keeps its attributes, which may be from an earlier copy. */
  private void describeRoot(SourceDirectory top) throws IOException {
    Entry entry = top.entry();
    if (takesTop && root.fresh) {
      root.metadata = copy.metadataOfRoot(entry);
      target.describeDirectory(copy.to, root.metadata);
    } else if (takesTop && (entry.metadata().mode() & OWNER_ALL) != OWNER_ALL) {
      target.openDirectory(copy.to);
    }
  }

  /**
   * Copies a directory, or takes note of another member for it. One that is not wanted for its own
   * sake is made when something goes into it. Returns false if nothing can.
   */
  boolean add(SourceDirectory folder) throws IOException {
    if (folder.parent == null) {
      describeRoot(folder);
      return true;
    }
    Entry entry = folder.entry();
    boolean withDot = selector.countsDot(entry);
    boolean wanted = selector.takesItself(folder, entry);
    unclaim(folder);
    TargetDirectory other = folder.target(!withDot);
    if (other != null && other.describedBy == folder && !entry.isImplied()) {
      undescribe(other);
    }
    TargetDirectory known = folder.target(withDot);
    if (selector.isStripped(folder.depth, withDot) || (known == null && !wanted)) {
      return true;
    }
    TargetDirectory directory = targetOf(folder, withDot);
    if (directory == null) {
      return selector.countsDots();
    }
    if (known != null && !entry.isImplied() && directory.member != entry.member()) {
      try {
        describe(directory, folder, entry, copy.metadataAt(directory.spot(), entry));
      } catch (SkippedEntryException why) {
        copy.report.skip(entry, why);
      }
    }
    if (wanted) {
      folder.claimed = directory;
      directory.claims++;
      count(directory, entry);
    }
    return true;
  }

  /** Where the children of a directory go, made now if need be; or null if they are left out. */
  @Nullable TargetDirectory targetOf(SourceDirectory folder, boolean withDot) throws IOException {
    TargetDirectory directory = enteredFor(folder, withDot);
    if (directory == null) {
      Deque<SourceDirectory> way = new ArrayDeque<>();
      for (SourceDirectory above = folder; directory == null; ) {
        way.push(above);
        above = Objects.requireNonNull(above.parent);
        directory = enteredFor(above, withDot);
      }
      for (SourceDirectory step : way) {
        directory =
            directory == TargetDirectory.REFUSED ? directory : enter(directory, step, withDot);
        step.setTarget(withDot, directory);
      }
    }
    return directory == TargetDirectory.REFUSED ? null : directory;
  }

  /** As {@link SourceDirectory#target}, also for a directory that is stripped. */
  @Nullable TargetDirectory enteredFor(SourceDirectory folder, boolean withDot) {
    return selector.isStripped(folder.depth, withDot) ? base : folder.target(withDot);
  }

  private TargetDirectory enter(TargetDirectory parent, SourceDirectory folder, boolean withDot)
      throws IOException {
    Entry entry = folder.entry();
    if (!entry.isImplied() && selector.countsDot(entry) != withDot) {
      entry = Entry.impliedDirectory(entry.path(), entry.name(), copy.source.impliedDirectory());
    }
    Spot spot = new Spot(parent, entry.name());
    try {
      beforeCreation.accept(spot);
      Metadata metadata = copy.metadataAt(spot, entry);
      TargetDirectory directory;
      if (selector.isUnnamed(folder, entry) && target.imply(paths.of(spot))) {
        directory = paths.add(parent, entry.name(), true);
        directory.describedBy = folder;
        directory.users++;
        if (!copy.settings.selection().exact()) {
          count(directory, entry);
        }
        return directory;
      }
      directory =
          conflicts.enter(
              spot, metadata, entry.isImplied() || !selector.takesItself(folder, entry));
      directory.users++;
      if (directory.describedBy == null && directory.fresh) {
        directory.metadata = metadata;
        directory.member = entry.isImplied() ? -1 : entry.member();
        directory.describedBy = folder;
      } else if (!entry.isImplied()) {
        describe(directory, folder, entry, metadata);
      }
      directory.describedBy = Objects.requireNonNullElse(directory.describedBy, folder);
      if (directory.fresh) {
        count(directory, entry);
      }
      return directory;
    } catch (SkippedEntryException why) {
      copy.report.skip(entry, why);
      return TargetDirectory.REFUSED;
    }
  }

  private void count(TargetDirectory directory, Entry entry) {
    if (!directory.counted) {
      directory.counted = true;
      copy.report.copied(entry, EntryType.DIRECTORY, 0);
    }
  }

  /** The last member decides. A directory that was there changes only if it is to be replaced. */
  private void describe(
      TargetDirectory directory, SourceDirectory folder, Entry entry, Metadata metadata)
      throws IOException {
    boolean replaces =
        copy.settings.overwrite() == Settings.Overwrite.REPLACE
            && selector.takesItself(folder, entry);
    boolean staysImplied = directory.metadata == null && folder.passedThrough;
    if (((directory.fresh && !staysImplied) || replaces) && entry.member() >= directory.member) {
      directory.metadata = metadata;
      directory.member = entry.member();
      directory.describedBy = folder;
      target.describeDirectory(paths.of(directory), metadata);
    }
  }

  private void undescribe(TargetDirectory directory) throws IOException {
    boolean described = directory.member >= 0;
    directory.member = -1;
    if (described && directory.fresh) {
      try {
        directory.metadata = copy.metadataAt(directory.spot(), copy.source.impliedDirectory(), 0);
      } catch (SkippedEntryException tooLate) {
        return;
      }
      target.describeDirectory(paths.of(directory), directory.metadata);
    } else if (described) {
      directory.metadata = null;
    }
  }

  private static void unclaim(SourceDirectory folder) {
    if (folder.claimed != null) {
      folder.claimed.claims--;
      folder.claimed.mayBeNeedless = true;
      folder.claimed = null;
    }
  }

  /** Notes that a member in this directory has been superseded. */
  void mayHaveLost(SourceDirectory folder) {
    for (boolean withDot : new boolean[] {false, true}) {
      TargetDirectory directory = folder.target(withDot);
      if (directory != null && directory != TargetDirectory.REFUSED) {
        directory.mayBeNeedless = true;
      }
    }
  }

  /** Gives up a directory that a later member supersedes. Nothing may be added to it afterwards. */
  void supersede(SourceDirectory folder) throws IOException {
    unclaim(folder);
    for (boolean withDot : new boolean[] {false, true}) {
      TargetDirectory directory = folder.target(withDot);
      if (directory != null && directory != TargetDirectory.REFUSED) {
        directory.users--;
        directory.mayBeNeedless = true;
        if (directory.describedBy == folder) {
          undescribe(directory);
        }
      }
    }
  }

  /** Deletes the directories that were made only for members that have been superseded. */
  void deleteNeedless() throws IOException {
    List<TargetDirectory> all = paths.all();
    for (int i = all.size() - 1; i > 0; i--) {
      TargetDirectory directory = all.get(i);
      if (directory.mayBeNeedless
          && directory.fresh
          && directory.claims == 0
          && !directory.removed
          && target.view().children(paths.of(directory)).isEmpty()) {
        conflicts.delete(directory);
        Objects.requireNonNull(directory.parent).mayBeNeedless = true;
      }
    }
  }

  /** Gives the directories their attributes: children first, since a parent's mode may bar them. */
  void finish() throws IOException {
    List<TargetDirectory> all = paths.all();
    while (!all.isEmpty()) {
      TargetDirectory directory = all.remove(all.size() - 1);
      SourceDirectory folder = directory.describedBy;
      if (!directory.removed && folder != null) {
        target.finishDirectory(
            paths.of(directory),
            directory.metadata,
            problem -> copy.report.complaintsAbout(folder.path()).add(problem));
        if (directory.metadata != null) {
          copy.report.gaveMode(folder::path, directory.metadata);
        }
      }
    }
  }
}
