package io.github.tarfs.internal.transfer;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.archive.MemberPass;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.index.MemberTable;
import io.github.tarfs.internal.index.NameTree;
import io.github.tarfs.internal.transfer.ends.Content;
import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.TreeSource;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Hands the members of one pass to the copier as they come, and takes back those that later ones
 * supersede. The copier thus ends with the tree that the whole archive stands for.
 */
final class Unpacker {
  /** A directory of the archive in which something is wanted, and the nodes that it has held. */
  private static final class Folder {
    final SourceDirectory source;
    int[] nodes = NO_NODES;
    int count;

    Folder(SourceDirectory source) {
      this.source = source;
    }

    void add(int node) {
      nodes = count < nodes.length ? nodes : Arrays.copyOf(nodes, count + count / 2 + 2);
      nodes[count++] = node;
    }
  }

  private static final int[] NO_NODES = {};

  private final MemberPass pass;
  private final PassSource source;
  private final NameTree tree;
  private final MemberTable members;
  private final Copy copy;
  private final EntryCopier copier;
  private final @Nullable KeptFiles kept;
  private final Map<Integer, Folder> folders = new HashMap<>();

  // By node: those that a folder lists, those handed to the copier, and directories left out.
  private final BitSet listed = new BitSet();
  private final BitSet offered = new BitSet();
  private final BitSet rejected = new BitSet();

  /** The hard links that carry data, which is then that of all names of their file. */
  private final Set<Integer> dataLinks = new HashSet<>();

  Unpacker(MemberPass pass, PassSource source, Copy copy, @Nullable KeptFiles kept)
      throws IOException {
    this.pass = pass;
    this.source = source;
    this.tree = pass.index().tree();
    this.members = pass.index().members();
    this.copy = copy;
    this.kept = kept;

    folders.put(NameTree.ROOT, new Folder(copy.top));
    copier = new EntryCopier(copy, true, kept);
    source.copies = this::openCopy;
  }

  /** Finishes the tree at the end blocks, whatever follows them. */
  void run() throws IOException {
    try (copier) {
      pass.beforeWaiting(copier::flush);
      try {
        for (MemberPass.Member member; (member = pass.next()) != null; ) {
          place(member);
        }
      } catch (IOException | RuntimeException e) {
        Closer.closeAfter(e, copier::drain); // the whole files before the failure
        throw e;
      }
      source.moveTo(null);
      renewOutdated();
      addImplied();
      claimParents();
      copier.finish();
    }
  }

  private void place(MemberPass.Member member) throws IOException {
    copy.report.checkCancelled();
    source.moveTo(member);
    int node = member.node();
    if (node == NameTree.ROOT) {
      copier.directory(Objects.requireNonNull(folders.get(node)).source);
    } else if (node != NameTree.NONE) {
      if (member.reader().isLinkWithData()) {
        dataLinks.add(member.number());
      } else if (member.linkedNode() != NameTree.NONE) {
        noteLinked(member.linkedNode(), members.holder(member.number()));
      }
      Folder parent = folderOf(tree.parent(node));
      if (tree.isDirectory(node)) {
        placeDirectory(parent, node);
      } else {
        placeOther(parent, node);
      }
    }
  }

  /** A file is known to have several names only once a link to it comes. */
  private void noteLinked(int node, int holder) throws IOException {
    Spot spot = dataLinks.contains(holder) ? null : find(node);
    if (spot != null) {
      copier.made.addName(spot, holder, true);
    }
  }

  private @Nullable Spot find(int node) throws IOException {
    Folder parent = offered.get(node) ? folders.get(tree.parent(node)) : null;
    return parent == null ? null : copier.find(parent.source, nameOf(node));
  }

  private String nameOf(int node) {
    return Keys.text(tree.name(node));
  }

  /**
   * The folder of a directory, judged along with those above it if they are only implied so far.
   */
  private @Nullable Folder folderOf(int node) throws IOException {
    Folder folder = folders.get(node);
    Deque<Integer> way = new ArrayDeque<>(0);
    for (int above = node; folder == null; folder = folders.get(above)) {
      if (rejected.get(above)) {
        return null;
      }
      way.push(above);
      above = tree.parent(above);
    }
    while (folder != null && !way.isEmpty()) {
      folder = judge(folder, way.pop());
    }
    return folder;
  }

  private @Nullable Folder judge(Folder parent, int node) throws IOException {
    supersedeOther(parent, node);
    Entry entry = source.entry(node);
    SourceDirectory judged =
        copy.selector.enter(parent.source, entry, false, () -> source.entry(node));
    rejected.set(node, judged == null);
    Folder known = folders.get(node);
    if (judged == null) {
      supersedeDirectory(node);
      return null;
    } else if (known != null) {
      known.source.passedThrough = judged.passedThrough;
      return known;
    }
    Folder folder = new Folder(judged);
    folders.put(node, folder);
    list(parent, node);
    return folder;
  }

  private void list(Folder parent, int node) {
    if (!listed.get(node)) {
      listed.set(node);
      parent.add(node);
    }
  }

  private void placeDirectory(@Nullable Folder parent, int node) throws IOException {
    Folder folder = parent == null ? null : judge(parent, node);
    if (folder != null) {
      if (folder.source.passedThrough) {
        source.keepDetails(folder.source.entry());
      }
      copier.directory(folder.source);
    }
  }

  private void placeOther(@Nullable Folder parent, int node) throws IOException {
    if (parent == null && kept == null && !copy.settings.extendedAttributes()) {
      return;
    }
    Entry entry = source.entry(node);
    if (parent != null) {
      rejected.clear(node);
      supersedeDirectory(node);
      supersedeOther(parent, node);
      if (copy.selector.takes(parent.source, entry)) {
        list(parent, node);
        offered.set(node);
        if (copier.other(parent.source, entry, null)) {
          return;
        }
      }
    }
    source.keepDetails(entry);
    int holder = PassSource.holderOf(entry);
    if (kept != null && entry.type() == EntryType.FILE && holder == entry.member()) {
      if (copy.selector.isStripped(entry.path().getNameCount(), copy.selector.countsDot(entry))) {
        kept.keepAtAnySize(holder, entry.size(), source.open(entry));
      } else {
        kept.keep(holder, entry.size(), () -> source.open(entry));
      }
    }
  }

  private void supersedeOther(Folder parent, int node) throws IOException {
    if (offered.get(node)) {
      offered.clear(node);
      copier.supersede(parent.source, nameOf(node));
    }
  }

  private void supersedeDirectory(int node) throws IOException {
    Folder top = folders.remove(node);
    if (top == null) {
      return;
    }
    copier.drain();
    List<Folder> all = new ArrayList<>(List.of(top));
    for (int i = 0; i < all.size(); i++) {
      Folder folder = all.get(i);
      for (int child = 0; child < folder.count; child++) {
        int below = folder.nodes[child];
        listed.clear(below);
        supersedeOther(folder, below);
        Folder inner = folders.remove(below);
        if (inner != null) {
          all.add(inner);
        }
      }
      copier.directories.supersede(folder.source);
      copy.report.retract(folder.source::path);
    }
  }

  /** Gives the earlier names of a file the data that a later link has brought. */
  private void renewOutdated() throws IOException {
    int first = dataLinks.isEmpty() ? -1 : offered.nextSetBit(0);
    for (int node = first; node >= 0; node = offered.nextSetBit(node + 1)) {
      if (members.holder(tree.member(node)) > tree.member(node) && find(node) != null) {
        copy.report.checkCancelled();
        placeOther(folders.get(tree.parent(node)), node);
      }
    }
  }

  /** A directory stays for an entry that is meant for it, also if that has been skipped. */
  private void claimParents() {
    for (int node = offered.nextSetBit(0); node >= 0; node = offered.nextSetBit(node + 1)) {
      boolean withDot =
          copy.selector.countsDots() && members.is(tree.member(node), MemberTable.DOTTED);
      TargetDirectory directory =
          Objects.requireNonNull(folders.get(tree.parent(node))).source.target(withDot);
      if (directory != null && directory != TargetDirectory.REFUSED) {
        directory.claims++;
      }
    }
    for (Folder folder : folders.values()) {
      for (boolean withDot : new boolean[] {false, true}) {
        SourceDirectory parent = folder.source.parent;
        TargetDirectory above = parent == null ? null : parent.target(withDot);
        if (folder.source.target(withDot) == TargetDirectory.REFUSED
            && above != null
            && above != TargetDirectory.REFUSED) {
          above.claims++;
        }
      }
    }
  }

  /** Adds the directories that have no member, in the order of a walk. */
  private void addImplied() throws IOException {
    Deque<Integer> nodes = new ArrayDeque<>(List.of(NameTree.ROOT));
    while (!nodes.isEmpty()) {
      int node = nodes.pop();
      Folder folder = Objects.requireNonNull(folders.get(node));
      if (node != NameTree.ROOT && tree.member(node) == NameTree.IMPLIED) {
        copy.report.checkCancelled();
        copier.directory(folder.source);
      }
      List<Integer> below = new ArrayList<>(0);
      for (int i = 0; i < folder.count; i++) {
        if (tree.isDirectory(folder.nodes[i]) && folders.containsKey(folder.nodes[i])) {
          below.add(folder.nodes[i]);
        }
      }
      if (below.size() > 1) {
        below.sort((a, b) -> Arrays.compareUnsigned(tree.name(a), tree.name(b)));
      }
      for (int i = below.size() - 1; i >= 0; i--) {
        nodes.push(below.get(i));
      }
    }
  }

  private @Nullable Content openCopy(Entry file) throws IOException {
    Spot spot = copier.made.copyOf(file);
    if (spot == null && !file.linked()) {
      spot = find(source.nodeAt(file.path()));
    }
    try {
      TreeSource view = copy.target.view();
      return spot == null
          ? null
          : Content.ofCopy(view.open(view.read(copier.paths.of(spot), false)));
    } catch (AccessDeniedException e) {
      return null; // its mode keeps us out
    }
  }
}
