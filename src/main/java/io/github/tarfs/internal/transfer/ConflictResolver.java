package io.github.tarfs.internal.transfer;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.ObjectPaths;
import io.github.tarfs.internal.transfer.ends.SkipReason;
import io.github.tarfs.internal.transfer.ends.SkippedEntryException;
import io.github.tarfs.internal.transfer.ends.TargetDirectory;
import io.github.tarfs.internal.transfer.ends.TreeSource;
import io.github.tarfs.internal.transfer.ends.TreeTarget;
import io.github.tarfs.internal.tree.Errors;
import java.io.IOException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/**
 * Decides what happens where the target has something already, and thereby keeps the copy inside
 * it.
 *
 * <p>Every path written is one plain name in a {@link TargetDirectory}. A place was made by the
 * copy or seen to be a real directory, and is never replaced afterwards, under whatever name the
 * file system finds it, until it has been {@linkplain #forget forgotten}. So no path written has a
 * link among its parents.
 */
final class ConflictResolver {
  /** Creates an entry. */
  interface Creation {
    void run(boolean replace) throws IOException;
  }

  private final TreeTarget target;
  private final TreeSource view;
  private final ProtectedFiles protectedFiles;
  private final Settings.Overwrite overwrite;
  private final Runnable beforeRemoval;

  private final Map<Path, TargetDirectory> places = new HashMap<>();

  /** Finding a place's identity takes a look at it, which waits until one has to be compared. */
  private final Deque<Path> unidentified = new ArrayDeque<>();

  private final Set<Object> placeIdentities = new HashSet<>();

  /** {@code view} reads the target; {@code beforeRemoval} waits for writers on other threads. */
  ConflictResolver(
      TreeTarget target,
      TreeSource view,
      ProtectedFiles protectedFiles,
      Settings.Overwrite overwrite,
      Runnable beforeRemoval) {
    this.target = target;
    this.view = view;
    this.protectedFiles = protectedFiles;
    this.overwrite = overwrite;
    this.beforeRemoval = beforeRemoval;
  }

  /**
   * Makes or merges a directory. If {@code leaveAlone}, because it is only on the way to something,
   * one that exists keeps its attributes, and a symbolic link is not replaced.
   */
  TargetDirectory enter(
      TargetDirectory parent,
      Path path,
      Metadata metadata,
      boolean leaveAlone,
      TreeTarget.Complaints complaints)
      throws IOException {
    boolean fresh = true;
    try {
      target.createDirectory(path, metadata, complaints);
      parent.gained(path);
    } catch (FileAlreadyExistsException e) {
      beforeRemoval.run();
      Entry found = view.read(path, false);
      fresh = !found.isDirectory();
      if (leaveAlone && found.type() == EntryType.SYMBOLIC_LINK) {
        throw new SkippedEntryException(
            SkipReason.UNSAFE_NAME,
            "the target has a symbolic link here, which is kept; nothing below this name is"
                + " written");
      } else if (fresh) {
        requireReplaceable(parent, found);
        Files.delete(path);
        target.createDirectory(path, metadata, complaints);
      } else {
        requireNotSource(found);
        boolean keep = leaveAlone || overwrite != Settings.Overwrite.REPLACE;
        target.reuseDirectory(path, keep ? null : metadata, complaints);
      }
    }
    unidentified.add(path);
    TargetDirectory place = new TargetDirectory(path, fresh, parent);
    return Objects.requireNonNullElse(places.putIfAbsent(path, place), place);
  }

  /** Gives a directory that has been entered the attributes of a later member. */
  void describeAgain(TargetDirectory place, Metadata metadata, TreeTarget.Complaints complaints)
      throws IOException {
    if (place.fresh || overwrite == Settings.Overwrite.REPLACE) {
      target.reuseDirectory(place.path, metadata, complaints);
    }
  }

  /** Gives up directories that a later member replaces, and any that were other names for them. */
  void forget(List<TargetDirectory> gone) {
    List<TargetDirectory> all = new ArrayList<>(gone);
    for (TargetDirectory place : places.values()) {
      if (!place.fresh && !Files.isDirectory(place.path, LinkOption.NOFOLLOW_LINKS)) {
        all.add(place);
      }
    }
    for (TargetDirectory place : all) {
      place.removed = true;
      places.remove(place.path);
      target.forget(place.path);
    }
    // What was made below such another name has gone with it.
    if (all.size() > gone.size()) {
      List<TargetDirectory> below =
          places.values().stream()
              .filter(place -> !Files.isDirectory(place.path, LinkOption.NOFOLLOW_LINKS))
              .toList();
      forget(below);
    }
    placeIdentities.clear();
    unidentified.clear();
    unidentified.addAll(places.keySet());
  }

  /** Creates anything but a directory. */
  void create(TargetDirectory parent, Path path, Creation creation) throws IOException {
    try {
      creation.run(false);
      parent.gained(path);
    } catch (FileAlreadyExistsException e) {
      replace(parent, path, creation);
    }
  }

  /** Goes on with a creation that has found its name taken. */
  void replace(TargetDirectory parent, Path path, Creation creation) throws IOException {
    beforeRemoval.run();
    Entry found = view.read(path, false);
    requireReplaceable(parent, found);
    if (found.isDirectory() && isPlace(found)) {
      throw new SkippedEntryException(
          SkipReason.UNSAFE_NAME, "a directory of this copy has the same name in the target");
    } else if (found.isDirectory() && !TreeSource.list(path).isEmpty()) {
      throw new DirectoryNotEmptyException(Errors.shown(path));
    }
    creation.run(true);
  }

  private void requireReplaceable(TargetDirectory parent, Entry found) throws IOException {
    if (overwrite == Settings.Overwrite.FAIL) {
      throw new FileAlreadyExistsException(Errors.shown(found.path()));
    }
    requireNotSource(found);
    if (target.isAlias(parent, found.path())) {
      throw new SkippedEntryException(
          SkipReason.UNSAFE_NAME, "the target takes this name for that of another entry");
    } else if (overwrite == Settings.Overwrite.KEEP) {
      throw new SkippedEntryException(SkipReason.EXISTS, "the target has an entry of this name");
    }
  }

  private void requireNotSource(Entry found) throws IOException {
    if (protectedFiles.contains(found)) {
      throw new SkippedEntryException(
          SkipReason.SELF, "it would overwrite what the copy is read from");
    }
  }

  private boolean isPlace(Entry directory) throws IOException {
    while (!unidentified.isEmpty()) {

      Path place = unidentified.remove();
      try {
        placeIdentities.add(identity(view.read(place, false)));
      } catch (NoSuchFileException e) {
        // An object store may keep no directory that is empty.
      }
    }
    return placeIdentities.contains(identity(directory));
  }

  private static Object identity(Entry entry) throws IOException {
    Object key = entry.key();
    return key != null ? key : ObjectPaths.realName(entry.path());
  }
}
