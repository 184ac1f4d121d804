package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.index.Archive;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** The bodies that channels have open, which must outlive commits, rollbacks and deletion. */
final class OpenBodies {
  final Scratch scratch;
  private final Set<Body> open = new HashSet<>();

  OpenBodies(Scratch scratch) {
    this.scratch = scratch;
  }

  List<Body> open() {
    return List.copyOf(open);
  }

  void opened(Body body, boolean writer) {
    body.handles++;
    body.writers += writer ? 1 : 0;
    open.add(body);
  }

  void closed(Inode inode, Body body) throws IOException {
    if (--body.handles == 0) {
      open.remove(body);
      dropIfUnused(inode, body);
    }
  }

  /** Tells whether the body is still the content of a file in the tree. */
  static boolean isCurrent(Inode inode, Body body) {
    return inode.body == body && inode.links > 0 && !body.revoked;
  }

  void dropIfUnused(Inode inode, Body body) throws IOException {
    if (body.handles == 0 && !isCurrent(inode, body)) {
      body.discard();
      scratch.shrink();
      if (body.pin != null) {
        body.pin.release();
        body.pin = null;
      }
    }
  }

  /** Ties each open file to its member in the new tree, and lets the rest keep the old archive. */
  void carryOver(Tree old, Tree fresh, Outcome outcome) throws IOException {
    Set<Body> loose = new HashSet<>(open);
    for (Map.Entry<Inode, byte[]> written : outcome.openFiles.entrySet()) {
      Inode inode = written.getKey();
      Node node = Lookup.existing(fresh, new Location.Plain(written.getValue()), false);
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
      Body body = inode.body;
      if (body != null && isCurrent(inode, body) && loose.remove(body)) {
        fresh.touched.put(inode.member, inode); // an append, which did not concern it
      }
    }
    loose.forEach(body -> pin(body, old.archive));
  }

  static void rebase(Body body, Archive archive, int member) throws IOException {
    body.rebase(
        archive.content(member),
        0,
        archive.index().members().size(member),
        archive.sparseMap(member));
  }

  private static void pin(Body body, Archive archive) {
    if (body.pin == null && archive.users().retain()) {
      body.pin = archive.users();
    }
  }

  /** After a rollback, open files keep what they held, to read only. */
  void revoke(Layout layout, Archive archive) throws IOException {
    for (Body body : open) {
      body.revoked = true;
      pin(body, archive);
    }
    layout.evacuate(open());
    sweep();
  }

  /** Frees the scratch space of all but open files. */
  void sweep() throws IOException {
    scratch.holders().stream().filter(body -> body.handles == 0).forEach(Body::discard);
    scratch.shrink();
  }
}
