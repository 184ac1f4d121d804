package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.index.Archive;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** The bodies that channels have open, which must outlive commits, rollbacks and deletion. */
final class OpenContents {
  final ScratchSpace scratch;
  private final Set<FileContent> open = new HashSet<>();

  OpenContents(ScratchSpace scratch) {
    this.scratch = scratch;
  }

  List<FileContent> open() {
    return List.copyOf(open);
  }

  void opened(FileContent body, boolean writer) {
    body.handles++;
    body.writers += writer ? 1 : 0;
    open.add(body);
  }

  void closed(Inode inode, FileContent body) throws IOException {
    if (--body.handles == 0) {
      open.remove(body);
      dropIfUnused(inode, body);
    }
  }

  /** Tells whether the body is still the content of a file in the tree. */
  static boolean isCurrent(Inode inode, FileContent body) {
    return inode.body == body && inode.links > 0 && !body.revoked;
  }

  void dropIfUnused(Inode inode, FileContent body) throws IOException {
    if (body.handles == 0 && !isCurrent(inode, body)) {
      body.discard();
      scratch.shrink();
      if (body.pin != null) {
        body.pin.release();
        body.pin = null;
      }
    }
  }

  /**
   * Ties each open file to its member in the new tree, and lets the rest keep the old archive.
   * Implied directories keep their keys.
   */
  void carryOver(Tree old, Tree fresh, CommitResult outcome) throws IOException {
    for (Node directory : outcome.implied) {
      fresh.inheritKey(at(fresh, old.path(directory)), old.key(directory));
    }
    Set<FileContent> loose = new HashSet<>(open);
    for (Map.Entry<Inode, byte[]> written : outcome.openFiles.entrySet()) {
      Inode inode = written.getKey();
      Node node = at(fresh, written.getValue());
      inode.member = fresh.holder(node);
      inode.node = node.base;
      inode.dirty = false;
      inode.slot = null;
      inode.metadata = fresh.archive.header(inode.member).metadata();
      fresh.touched.put(inode.member, inode);
      loose.remove(inode.body);
      rebase(Objects.requireNonNull(inode.body), fresh.archive, inode.member);
    }
    for (Inode inode : old.touched.values()) {
      FileContent body = inode.body;
      if (body != null && isCurrent(inode, body) && loose.remove(body)) {
        fresh.touched.put(inode.member, inode); // an append, which did not concern it
      }
    }
    loose.forEach(body -> pin(body, old.archive));
  }

  private static Node at(Tree tree, byte[] path) throws IOException {
    return Lookup.existing(tree, new EntryPath.Plain(path), false);
  }

  static void rebase(FileContent body, Archive archive, int member) throws IOException {
    body.rebase(
        archive.content(member),
        0,
        archive.index().members().size(member),
        archive.sparseMap(member));
  }

  private static void pin(FileContent body, Archive archive) {
    if (body.pin == null && archive.users().retain()) {
      body.pin = archive.users();
    }
  }

  /**
   * The tree without its changes. Open files that had none stay part of it, and the others keep
   * what they held, to read only.
   */
  Tree rollBack(Tree old) {
    Tree fresh = old.successor(old.archive);
    Set<FileContent> changed = new HashSet<>(open);
    for (Inode inode : old.touched.values()) {
      FileContent body = inode.body;
      if (!inode.dirty && body != null && isCurrent(inode, body) && changed.remove(body)) {
        inode.links = fresh.committedLinkCount(inode.member);
        fresh.touched.put(inode.member, inode);
      }
    }
    for (FileContent body : changed) {
      body.revoked = true;
      pin(body, old.archive);
    }
    return fresh;
  }

  /** Saves what open files need of the staged bytes, which are about to be given up. */
  void evacuate(Layout layout) throws IOException {
    layout.evacuate(open());
    sweep();
  }

  /** Frees the scratch space of all but open files. */
  void sweep() throws IOException {
    scratch.holders().stream().filter(body -> body.handles == 0).forEach(FileContent::discard);
    scratch.shrink();
  }
}
