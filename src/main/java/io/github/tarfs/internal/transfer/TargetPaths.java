package io.github.tarfs.internal.transfer;

import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.ObjectPaths;
import io.github.tarfs.internal.transfer.ends.SkippedEntryException;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The directories of the target and their paths. Only the latest paths are kept, since all of a
 * deep tree's would take memory in the square of its depth.
 */
final class TargetPaths {
  private static final int MOST_KEPT = 256;

  private final Copy copy;
  private final List<TargetDirectory> all = new ArrayList<>();
  private final Map<TargetDirectory, Path> latest = new LinkedHashMap<>(16, 0.75f, true);

  /** Finding a directory's identity takes a look at it, which waits until one is compared. */
  private int identified;

  private final Map<Object, TargetDirectory> byIdentity = new HashMap<>();

  TargetPaths(Copy copy) {
    this.copy = copy;
  }

  /** Each comes after its parent. */
  List<TargetDirectory> all() {
    return all;
  }

  TargetDirectory add(@Nullable TargetDirectory parent, String name, boolean fresh) {
    TargetDirectory directory = new TargetDirectory(parent, name, fresh, all.size());
    all.add(directory);
    return directory;
  }

  /** Adds one that was there, and that {@link #find} has just failed to find. */
  TargetDirectory addFound(Spot spot, Entry found) throws IOException {
    TargetDirectory directory = add(spot.directory(), spot.name(), false);
    byIdentity.put(identity(spot.directory(), found), directory);
    identified++;
    return directory;
  }

  Path of(Spot spot) throws SkippedEntryException {
    return copy.target.resolve(of(spot.directory()), spot.name());
  }

  Path of(TargetDirectory directory) throws SkippedEntryException {
    Deque<TargetDirectory> way = new ArrayDeque<>(0);
    Path path = latest.get(directory);
    for (TargetDirectory above = directory; path == null; ) {
      if (above.parent == null) {
        path = copy.to;
      } else {
        way.push(above);
        above = above.parent;
        path = latest.get(above);
      }
    }
    for (TargetDirectory step : way) {
      path = copy.target.resolve(path, step.name);
      latest.put(step, path);
      if (latest.size() > MOST_KEPT) {
        latest.remove(latest.keySet().iterator().next());
      }
    }
    return path;
  }

  /** The directory of this copy that was found in {@code parent}, under whatever name. */
  @Nullable TargetDirectory find(TargetDirectory parent, Entry found) throws IOException {
    for (; identified < all.size(); identified++) {
      TargetDirectory next = all.get(identified);
      try {
        if (next.parent != null && !next.removed) {
          byIdentity.put(identity(next.parent, copy.target.view().read(of(next), false)), next);
        }
      } catch (NoSuchFileException e) {
        // An object store may keep no directory that is empty.
      }
    }
    TargetDirectory known = byIdentity.get(identity(parent, found));
    return known == null || known.removed ? null : known;
  }

  private Object identity(TargetDirectory parent, Entry directory) throws IOException {
    Object key = directory.key();
    if (!copy.target.hasAliases()) {
      return new Spot(parent, directory.name());
    }
    return key != null ? key : new Spot(parent, ObjectPaths.realName(directory.path()));
  }
}
