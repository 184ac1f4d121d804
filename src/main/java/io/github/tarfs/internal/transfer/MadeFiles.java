package io.github.tarfs.internal.transfer;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.base.LocalNames;
import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.TreeSource;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What the copy has made besides directories: where each came from, and which are one file. */
final class MadeFiles {
  /** The copies of a file that has several names. */
  private static final class Names {
    final Object key;

    /** The latest copy of the content first, then links. What has gone is dropped at the front. */
    final Deque<Spot> spots = new ArrayDeque<>(2);

    int present;

    /** How many of those present are not superseded. */
    int counted;

    /** Whether one has been replaced. It stays counted, and then stands for the file. */
    boolean replaced;

    Names(Object key) {
      this.key = key;
    }
  }

  private final Copy copy;
  private final TargetPaths paths;
  private final @Nullable KeptFiles kept;

  /** Null if no entry can meet another one of this copy. */
  private final @Nullable NameTable<SourceDirectory> origins;

  private final Map<Object, Names> byKey = new HashMap<>();
  private final Map<Spot, Names> bySpot = new HashMap<>();

  /** By their composed form, the names that have another. A target may take both for the same. */
  private final Map<Spot, Spot> decomposed = new HashMap<>();

  /** These stay until a successor takes their name or the archive ends, so a failure loses none. */
  private final Set<Spot> superseded = new LinkedHashSet<>();

  MadeFiles(Copy copy, TargetPaths paths, boolean namesMayMeet, @Nullable KeptFiles kept) {
    this.copy = copy;
    this.paths = paths;
    this.kept = kept;
    origins = namesMayMeet ? new NameTable<>() : null;
  }

  /** Notes a new entry, in place of whatever had its name. */
  void add(Spot spot, SourceDirectory origin, Entry entry, boolean isLink) {
    forget(spot);
    if (origins != null) {
      origins.put(spot.directory().number, spot.name(), origin);
      if (!spot.composed().equals(spot)) {
        decomposed.put(spot.composed(), spot);
      }
    }
    if (entry.linked()) {
      addName(spot, Objects.requireNonNull(entry.key()), isLink);
    }
  }

  /** Notes that what has been made here is a copy of the file with this key. */
  void addName(Spot spot, Object key, boolean isLink) {
    if (!bySpot.containsKey(spot)) {
      Names names = byKey.computeIfAbsent(key, Names::new);
      bySpot.put(spot, names);
      if (isLink) {
        names.spots.addLast(spot);
      } else {
        names.spots.addFirst(spot);
        names.replaced = false;
      }
      names.present++;
      names.counted++;
    }
  }

  /** The spelling under which the copy has made what the target finds at this name, if it has. */
  Spot asMade(Spot spot) {
    return isSuperseded(spot) || originOf(spot) != null || LocalNames.isAscii(spot.name())
        ? spot
        : decomposed.getOrDefault(spot.composed(), spot.composed());
  }

  /** Notes that an entry has gone. */
  void forget(Spot spot) {
    if (origins != null) {
      origins.put(spot.directory().number, spot.name(), null);
    }
    boolean wasSuperseded = !superseded.isEmpty() && superseded.remove(spot);
    Names names = bySpot.isEmpty() ? null : bySpot.remove(spot);
    if (names != null) {
      names.present--;
      names.counted -= wasSuperseded ? 0 : 1;
      names.replaced |= !wasSuperseded;
    }
  }

  /** The directory of the source whose entry of this name lies here, if the copy has made one. */
  @Nullable SourceDirectory originOf(Spot spot) {
    return origins == null || isSuperseded(spot)
        ? null
        : origins.get(spot.directory().number, spot.name());
  }

  /**
   * A copy of this file under any name. Its type is checked, since some systems would link to what
   * a symbolic link in its place points at.
   */
  @Nullable Spot copyOf(Entry entry) throws IOException {
    Names names = entry.linked() ? byKey.get(entry.key()) : null;
    for (; names != null && !names.spots.isEmpty(); names.spots.pop()) {
      Spot spot = names.spots.element();
      if (bySpot.get(spot) == names
          && (!copy.target.hasAliases()
              || copy.target.view().read(paths.of(spot), false).type() == entry.type())) {
        return spot;
      }
    }
    return null;
  }

  boolean isCopyOf(Entry entry, Spot spot) {
    Names names = bySpot.get(spot);
    return names != null && names.key.equals(entry.key());
  }

  /** Tells whether a copy of this file counts among what the copy has made. */
  boolean isCounted(Entry entry) {
    Names names = byKey.get(entry.key());
    return names != null && names.counted > 0;
  }

  boolean isSuperseded(Spot spot) {
    return !superseded.isEmpty() && superseded.contains(spot);
  }

  /** From now on this counts as not made, and anything may take its name. */
  void supersede(Spot spot) throws IOException {
    Names names = bySpot.get(spot);
    if (names != null
        && (--names.counted > 0 || names.replaced)
        && !copy.settings.hardDereference()) {
      copy.report.removed(EntryType.HARD_LINK, 0);
    } else {
      Entry made = copy.target.view().read(paths.of(spot), false);
      copy.report.removed(made.type(), made.contentSize());
    }
    superseded.add(spot);
  }

  /** Keeps the content of an entry that is about to go, if a stream's later link may need it. */
  void rescue(Spot spot) throws IOException {
    Names names = bySpot.get(spot);
    SourceDirectory origin = originOf(spot);
    if (kept == null || (names != null ? names.present > 1 : origin == null)) {
      return;
    }
    Object key =
        names != null
            ? names.key
            : copy.source
                .read(Objects.requireNonNull(origin).path().resolve(spot.name()), false)
                .key();
    TreeSource view = copy.target.view();
    Entry made = view.read(paths.of(spot), false);
    if (made.type() == EntryType.FILE) {
      kept.keep(Objects.requireNonNull(key), made.size(), () -> view.open(made));
    }
  }

  void delete(Spot spot) throws IOException {
    copy.target.delete(paths.of(spot));
    forget(spot);
  }

  void deleteSuperseded() throws IOException {
    for (Spot spot : List.copyOf(superseded)) {
      copy.report.checkCancelled();
      delete(spot);
    }
  }
}
