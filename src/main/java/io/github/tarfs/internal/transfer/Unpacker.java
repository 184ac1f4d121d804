package io.github.tarfs.internal.transfer;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.internal.archive.MemberPass;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.index.NameTree;
import io.github.tarfs.internal.transfer.ChosenMembers.Choice;
import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.SkippedEntryException;
import io.github.tarfs.internal.transfer.ends.TargetDirectory;
import io.github.tarfs.internal.transfer.ends.TreeTarget;
import java.io.IOException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Extracts members as they come, and leaves the tree that their whole archive stands for. What it
 * wrote for a member that a later one supersedes, it removes. Symbolic links, FIFOs and devices
 * wait for the end, when it is known which of them stay.
 */
final class Unpacker {
  /** A directory of the archive. {@code ./a} and {@code a} are two if the dot is stripped. */
  private static final class Directory {
    final SourceDirectory source;
    final Choice choice;
    final boolean dotted;
    final List<Directory> directories = new ArrayList<>(0);
    int[] files = {};
    int fileCount;
    boolean counted;

    /** Whether the target did not take it when it was only implied. */
    boolean refused;

    Directory(SourceDirectory source, Choice choice, boolean dotted) {
      this.source = source;
      this.choice = choice;
      this.dotted = dotted;
    }

    Path path() {
      return source.entry.path();
    }

    void addFile(int node) {
      files = fileCount < files.length ? files : Arrays.copyOf(files, 2 * fileCount + 2);
      files[fileCount++] = node;
    }
  }

  private record Postponed(int member, int node, boolean dotted) {}

  private final PassSource source;
  private final NameTree tree;
  private final Transfer.End to;
  private final Settings settings;
  private final CopyProgress progress;
  private final TreeTarget target;
  private final EntryCopier copier;
  private final ChosenMembers chosen;
  private final Directory top;

  /** By node, negated if dotted. */
  private final Map<Integer, Directory> directories = new HashMap<>();

  private final List<Postponed> postponed = new ArrayList<>();

  // By node: the files that were handed to the copier, those it has made, and the dotted ones.
  private final BitSet offered = new BitSet();
  private final BitSet written = new BitSet();
  private final BitSet dottedFiles = new BitSet();

  /** The files that were written again because a later link carried their data. */
  private final BitSet renewed = new BitSet();

  /** The node that each path was last written for, once two can come to one path. */
  private final Map<Path, Integer> owners = new HashMap<>();

  /**
   * The names written for each file that has several, latest first, by the member with its data.
   */
  private final Map<Integer, Deque<Integer>> linkedNodes = new HashMap<>();

  /** What the current member links to. */
  private int linkedNode = NameTree.NONE;

  Unpacker(
      PassSource source,
      Transfer.End from,
      Transfer.End to,
      Settings settings,
      CopyProgress progress)
      throws IOException {
    this.source = source;
    this.tree = source.tree;
    this.to = to;
    this.settings = settings;
    this.progress = progress;
    target = to.target(settings);
    chosen = new ChosenMembers(from.path(), settings);
    top =
        new Directory(
            new SourceDirectory(null, source.read(from.path(), true), false), chosen.ofRoot, false);
    top.source.place =
        to.create(
            target,
            isWhole() ? progress.modes.apply(top.source.entry, top.source.entry.metadata()) : null,
            progress.complaintsAbout(from.path()));
    directories.put(NameTree.ROOT, top);
    copier = new EntryCopier(from, to, target, settings, progress);
    copier.onFile = this::noteWritten;
    source.copies = this::copyOf;
  }

  private boolean isWhole() {
    return settings.members() == null && settings.stripComponents() == 0;
  }

  void run() throws IOException {
    try (copier) {
      try {
        for (MemberPass.Member member; (member = source.pass.next()) != null; ) {
          place(member);
        }
      } catch (TarFormatException e) {
        Closer.closeAfter(e, copier::drain); // the files before the damage
        throw e;
      }
      source.moveTo(null);
      copier.drain();
      renewOutdated();
      for (Postponed entry : postponed) {
        progress.checkCancelled();
        if (!tree.isDirectory(entry.node)
            && tree.member(entry.node) == entry.member
            && tree.isReachable(entry.node)) {
          Directory parent = directory(tree.parent(entry.node), entry.dotted);
          Entry waiting = source.entry(parent.path(), entry.node);
          if (!isOvertaken(parent, waiting, entry.member)) {
            offer(parent, waiting);
          }
        }
      }
      copier.drain();
      chosen.requireAllMet();
    }
    source.pass.finish();
  }

  /** Tells whether a later file, with its names stripped, has come to the place of this member. */
  private boolean isOvertaken(Directory parent, Entry entry, int member) {
    TargetDirectory place = parent.source.place;
    if (place == null || owners.isEmpty() || settings.overwrite() != Settings.Overwrite.REPLACE) {
      return false;
    }
    try {
      Integer node = owners.get(target.resolve(place, entry.name()));
      return node != null && tree.member(node) > member;
    } catch (SkippedEntryException e) {
      return false; // the copier reports the name
    }
  }

  private void place(MemberPass.Member member) throws IOException {
    progress.checkCancelled();
    source.moveTo(member);
    int node = member.node();
    if (node == NameTree.NONE || node == member.linkedNode()) {
      renumber(member);
      return;
    }
    byte[] name = member.reader().name();
    boolean dotted =
        settings.stripStoredDot()
            && settings.stripComponents() > 0
            && name.length > 1
            && name[0] == '.'
            && name[1] == '/';
    if (node == NameTree.ROOT) {
      TargetDirectory place = Objects.requireNonNull(top.source.place);
      if (place.fresh && isWhole()) {
        describeAgain(place, source.entry(top.path(), node));
      }
    } else if (tree.isDirectory(node)) {
      placeDirectory(directory(tree.parent(node), dotted), node);
    } else {
      linkedNode = member.linkedNode();
      if (linkedNode != NameTree.NONE
          && (tree.isDirectory(linkedNode) || directories.containsKey(node))) {
        source.keep(
            source.entry(top.path(), node)); // the link replaces its target, or what that lies in
      }
      placeOther(directory(tree.parent(node), dotted), member);
      linkedNode = NameTree.NONE;
    }
  }

  /** A hard link to its own name changes nothing but the member that the name goes by. */
  private void renumber(MemberPass.Member member) {
    int node = member.node();
    if (node != NameTree.NONE
        && source.members.type(source.members.holder(member.number())) != EntryType.FILE) {
      postponed.add(new Postponed(member.number(), node, dottedFiles.get(node)));
    }
  }

  private void placeDirectory(Directory parent, int node) throws IOException {
    Entry entry = source.entry(parent.path(), node);
    Directory known = known(node, parent.dotted);
    TargetDirectory place = known == null ? null : known.source.place;
    if (known != null && known.refused) {
      return; // what was below it has been reported, and is gone
    } else if (known == null || place == null) {
      enter(parent, entry);
    } else if (known.choice == Choice.YES && known.source.depth > settings.stripComponents()) {
      describeAgain(place, entry);
    }
  }

  private void describeAgain(TargetDirectory place, Entry entry) throws IOException {
    copier.destination.describeAgain(
        place, copier.describe(entry), progress.complaintsAbout(entry.path()));
  }

  private void placeOther(Directory parent, MemberPass.Member member) throws IOException {
    int node = member.node();

    if (linkedNode != NameTree.NONE && !tree.isDirectory(linkedNode) && isOutdated(linkedNode)) {
      copier.drain(); // the copy to link to is then the one under the name that brought the data
    }
    removeFile(node);
    removeDirectory(node);
    dottedFiles.set(node, parent.dotted);
    if (source.members.type(source.members.holder(member.number())) != EntryType.FILE) {
      postponed.add(new Postponed(member.number(), node, parent.dotted));
      return;
    }
    offerFile(parent, node, linkedNode != NameTree.NONE);
  }

  /** Tells whether a file was written before a link brought other data for it. */
  private boolean isOutdated(int node) {
    return source.members.holder(tree.member(node)) > tree.member(node) && !renewed.get(node);
  }

  private void renewOutdated() throws IOException {
    linkedNode = NameTree.NONE;
    for (int node = written.nextSetBit(0); node >= 0; node = written.nextSetBit(node + 1)) {
      if (!tree.isDirectory(node) && isOutdated(node) && tree.isReachable(node)) {
        progress.checkCancelled();
        copier.drain();
        removeFile(node);
        renewed.set(node);
        offerFile(directory(tree.parent(node), dottedFiles.get(node)), node, true);
      }
    }
  }

  private void offerFile(Directory parent, int node, boolean link) throws IOException {
    Entry entry = source.entry(parent.path(), node);
    // Earlier names get a link's data only at the end, when its own copy may be gone.
    boolean keepFirst = settings.overwrite() == Settings.Overwrite.KEEP || entry.linked();
    if (link) {
      Path copy = copyOf(entry);
      copier.hardLinks.forget(entry);
      if (copy != null) {
        copier.hardLinks.remember(entry, copy);
      }
    } else if (keepFirst) {
      source.keep(entry);
    }
    if (!link && !keepFirst && parent.source.depth < settings.stripComponents()) {
      source.keepAtAnySize(entry);
    }
    if (!offer(parent, entry)
        && !link
        && !keepFirst
        && parent.source.depth >= settings.stripComponents()) {
      source.keep(entry);
    }
  }

  /** Hands an entry that is no directory to the copier, if it is wanted. */
  private boolean offer(Directory parent, Entry entry) throws IOException {
    if (chosen.of(parent.choice, entry.path()) != Choice.YES
        || parent.source.place == null
        || parent.source.depth < settings.stripComponents()
        || !progress.accepts(source, entry)) {
      return false;
    }
    offered.set(PassSource.nodeOf(entry));
    parent.addFile(PassSource.nodeOf(entry));
    copier.other(parent.source, entry);
    return true;
  }

  private @Nullable Directory known(int node, boolean dotted) {
    Directory directory = directories.get(dotted ? -node : node);
    TargetDirectory place = directory == null ? null : directory.source.place;
    return place != null && place.removed ? null : directory;
  }

  /** The directory of a node, entered along with those above it if it is only implied so far. */
  private Directory directory(int node, boolean dotted) throws IOException {
    Directory directory = known(node, dotted);
    if (directory != null) {
      return directory;
    }
    Deque<Integer> way = new ArrayDeque<>();
    for (int above = node; directory == null; above = tree.parent(above)) {
      directory = known(above, dotted);
      if (directory == null && above == NameTree.ROOT) {
        directory =
            new Directory(
                new SourceDirectory(top.source, top.source.entry, false), top.choice, true);
        copier.directory(directory.source);
        directories.put(-above, directory);
      } else if (directory == null) {
        way.push(above);
      }
    }
    for (int step : way) {
      directory = enter(directory, source.impliedEntry(directory.path(), step));
    }
    return directory;
  }

  private Directory enter(Directory parent, Entry entry) throws IOException {
    int node = PassSource.nodeOf(entry);
    removeFile(node);
    Choice choice = chosen.of(parent.choice, entry.path());
    Directory directory =
        new Directory(
            new SourceDirectory(parent.source, entry, choice == Choice.ON_THE_WAY),
            choice,
            parent.dotted);
    if (parent.source.place != null
        && (choice == Choice.ON_THE_WAY
            || (choice == Choice.YES && progress.accepts(source, entry)))) {
      directory.counted =
          copier.directory(directory.source) && directory.source.depth > settings.stripComponents();
      directory.refused = entry.implied() && directory.source.place == null;
    }
    directories.put(parent.dotted ? -node : node, directory);
    parent.directories.add(directory);
    return directory;
  }

  private void noteWritten(Entry entry, Path path) {
    int node = PassSource.nodeOf(entry);
    written.set(node);
    if (copier.namesMayClash()) {
      owners.put(path, node);
    }
    if (entry.linked()) {
      linkedNodes
          .computeIfAbsent(PassSource.holderOf(entry), holder -> new ArrayDeque<>(2))
          .push(node);
    }
  }

  /** Where the file of a node lies, if this pass has written it and nothing has replaced it. */
  private @Nullable Path pathOf(int node) throws IOException {
    if (offered.get(node) && !written.get(node)) {
      copier.drain();
    }
    Directory parent = written.get(node) ? known(tree.parent(node), dottedFiles.get(node)) : null;
    if (parent == null || parent.source.place == null) {
      return null;
    }
    Path path = target.resolve(parent.source.place, Keys.text(tree.name(node)));
    return owners.getOrDefault(path, node) == node ? path : null;
  }

  /** A copy of the entry's content that this pass has made under any name. */
  private @Nullable Path copyOf(Entry entry) throws IOException {
    int holder = PassSource.holderOf(entry);
    Path path = copyAt(linkedNode, holder);
    path = path != null ? path : copyAt(PassSource.nodeOf(entry), holder);
    Deque<Integer> names = linkedNodes.get(holder);
    while (path == null && names != null && !names.isEmpty()) {
      int node = names.pop();
      path = copyAt(node, holder);
      if (path != null) {
        names.push(node);
      }
    }
    return path;
  }

  private @Nullable Path copyAt(int node, int holder) throws IOException {
    boolean same =
        node != NameTree.NONE
            && (tree.isDirectory(node)
                ? node == linkedNode
                : source.members.holder(tree.member(node)) == holder && !isOutdated(node));
    return same ? pathOf(node) : null;
  }

  private void removeFile(int node) throws IOException {
    Path path = offered.get(node) ? pathOf(node) : null;
    offered.clear(node);
    written.clear(node);
    if (path != null) {
      Entry copy = to.source().read(path, false);
      Files.delete(path);
      progress.removed(
          copy.linked() ? EntryType.HARD_LINK : EntryType.FILE, copy.linked() ? 0 : copy.size());
    }
  }

  private void removeDirectory(int node) throws IOException {
    if (!directories.containsKey(node) && !directories.containsKey(-node)) {
      return;
    }
    copier.drain();
    List<Directory> all = new ArrayList<>();
    Stream.of(node, -node).map(directories::get).filter(Objects::nonNull).forEach(all::add);
    for (int i = 0; i < all.size(); i++) {
      all.addAll(all.get(i).directories);
    }
    List<TargetDirectory> gone = new ArrayList<>();
    for (int i = all.size() - 1; i >= 0; i--) {
      Directory directory = all.get(i);
      for (int file = 0; file < directory.fileCount; file++) {
        removeFile(directory.files[file]);
      }
      int own = PassSource.nodeOf(directory.source.entry);
      directories.remove(directory.dotted ? -own : own, directory);
      TargetDirectory place = directory.source.place;
      if (directory.counted && place != null && !place.removed) {
        directory.counted = false;
        progress.removed(EntryType.DIRECTORY, 0);
        if (!place.fresh || deleteIfEmpty(place.path)) {
          gone.add(place);
        }
      }
    }
    copier.destination.forget(gone);
  }

  /** With names stripped, another directory of the archive may have files in it. */
  private static boolean deleteIfEmpty(Path directory) throws IOException {
    try {
      Files.deleteIfExists(directory);
      return true;
    } catch (DirectoryNotEmptyException e) {
      return false;
    }
  }
}
