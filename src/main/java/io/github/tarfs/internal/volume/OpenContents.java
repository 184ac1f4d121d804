package io.github.tarfs.internal.volume;

import io.github.tarfs.internal.archive.Archive;
import io.github.tarfs.internal.commit.CommitResult;
import io.github.tarfs.internal.commit.Placement;
import io.github.tarfs.internal.content.FileContent;
import io.github.tarfs.internal.content.ScratchBlocks;
import io.github.tarfs.internal.tree.EntryPath;
import io.github.tarfs.internal.tree.Inode;
import io.github.tarfs.internal.tree.Lookup;
import io.github.tarfs.internal.tree.Node;
import io.github.tarfs.internal.tree.Tree;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.apache.commons.io.IOUtils;

/** The contents that channels have open, which must outlive commits, rollbacks and deletion. */
final class OpenContents {
  final ScratchBlocks scratch;

  /** Each open content, and the file that it was opened as. */
  private final Map<FileContent, Inode> open = new HashMap<>();

  /** The snapshots that are being written out. */
  final List<TreeSnapshot> snapshots = new ArrayList<>();

  OpenContents(ScratchBlocks scratch) {
    this.scratch = scratch;
  }

  void opened(Inode inode, FileContent content) {
    content.handles++;
    open.put(content, inode);
  }

  /** Returns whether that has freed staged bytes. */
  boolean closed(Inode inode, FileContent content) throws IOException {
    boolean staged = Placement.isStaged(content);
    if (--content.handles == 0) {
      open.remove(content);
      dropIfUnused(inode, content);
    }
    return staged && !Placement.isStaged(content);
  }

  /** Tells whether this is still the content of a file in the tree. */
  static boolean isCurrent(Inode inode, FileContent content) {
    return inode.content == content && inode.links > 0 && !content.revoked;
  }

  void dropIfUnused(Inode inode, FileContent content) throws IOException {
    if (content.handles == 0 && !isCurrent(inode, content)) {
      content.discard();
      scratch.shrink();
      if (content.pin != null) {
        content.pin.release();
        content.pin = null;
      }
    }
  }

  /**
   * Ties each open file to its member in the new tree, and lets the rest keep the old archive.
   * Implied directories keep their keys.
   */
  void carryOver(Tree old, Tree fresh, CommitResult result) throws IOException {
    for (Node directory : result.implied) {
      fresh.inheritKey(at(fresh, old.path(directory)), old.key(directory));
    }
    Set<FileContent> loose = new HashSet<>(open.keySet());
    for (Map.Entry<Inode, byte[]> written : result.openFiles.entrySet()) {
      Inode inode = written.getKey();
      Node node = at(fresh, written.getValue());
      inode.member = fresh.holder(node);
      inode.node = node.base;
      inode.dirty = false;

      inode.metadata = fresh.archive.header(inode.member).metadata();
      fresh.touched.put(inode.member, inode);
      loose.remove(inode.content);
      rebase(Objects.requireNonNull(inode.content), fresh.archive, inode.member);
    }
    for (Inode inode : old.touched.values()) {
      FileContent content = inode.content;
      if (content != null && isCurrent(inode, content) && loose.remove(content)) {
        fresh.touched.put(inode.member, inode); // an append, which did not concern it
      }
    }
    loose.forEach(content -> pin(content, old.archive));
  }

  private static Node at(Tree tree, byte[] path) throws IOException {
    return Lookup.existing(tree, new EntryPath.Plain(path), false);
  }

  static void rebase(FileContent content, Archive archive, int member) throws IOException {
    content.rebase(archive.content(member), archive.sparseMap(member));
  }

  private static void pin(FileContent content, Archive archive) {
    if (content.base() != null && content.pin == null && archive.users().retain()) {
      content.pin = archive.users();
    }
  }

  /**
   * The tree without its changes. Open files that had none stay part of it, and the others keep
   * what they held, to read only.
   */
  Tree rollBack(Tree old) {
    Tree fresh = old.successor(old.archive);
    Set<FileContent> changed = new HashSet<>(open.keySet());
    for (Inode inode : old.touched.values()) {
      FileContent content = inode.content;
      if (!inode.dirty && content != null && isCurrent(inode, content) && changed.remove(content)) {
        inode.links = fresh.committedLinkCount(inode.member);
        fresh.touched.put(inode.member, inode);
      }
    }
    for (FileContent content : changed) {
      content.revoked = true;
      pin(content, old.archive);
    }
    return fresh;
  }

  /** Takes open files that are no longer in the tree, or not yet, out of the staged bytes. */
  void evacuate(boolean stillNeeded) throws IOException {
    for (Map.Entry<FileContent, Inode> file : open.entrySet()) {
      FileContent content = file.getKey();
      if (Placement.isStaged(content) && !isCurrent(file.getValue(), content)) {
        if (stillNeeded) {
          content.evict();
        } else {
          content.discard();
        }
      }
    }
  }

  /**
   * Takes the files that a rollback has cut off out of the staged bytes. Their readers keep what
   * they had if there is room for it; a rollback must work without.
   */
  void evacuateRevoked() throws IOException {
    for (FileContent content : open.keySet()) {
      if (content.revoked && content.handles == content.writeOnly) {
        content.lose(null);
      } else if (Placement.isStaged(content)) {
        try {
          content.evict();
        } catch (Throwable e) {
          content.lose(e);
        }
      }
    }
  }

  /** Frees the scratch blocks of all but open files. */
  void sweep() throws IOException {
    for (FileContent content : scratch.holders()) {
      if (content.handles == 0) {
        content.discard();
      }
    }
    IOUtils.closeQuietly(scratch::shrink); // which may need room, and only gives room back
  }
}
