package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.format.HeaderWriter;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.format.SparseMap;
import io.github.tarfs.internal.tree.Node;
import io.github.tarfs.internal.tree.Tree;
import java.io.IOException;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The headers of members that are to be appended. */
record SlotHeaders(Tree tree, WriteOptions writing, Map<String, String> globals) {
  HeaderWriter.Member describe(Slot slot, long storedSize) throws IOException {
    long size = slot.sparse != null ? slot.sparse.size() : storedSize;
    return describe(slot.node, slot.inode.metadata, slot.target, size, slot.sparse);
  }

  /** The member for a name: a hard link to {@code target} if that is given. */
  HeaderWriter.Member describe(
      Node node, Metadata metadata, @Nullable Node target, long size, @Nullable SparseMap sparse)
      throws IOException {
    return Members.speltAsBefore(
        tree, node, Members.describe(tree, node, metadata, target, size, sparse));
  }

  byte[] encode(HeaderWriter.Member member) throws IOException {
    return writing.format().encode(member, globals);
  }

  /** A header of exactly {@code room} bytes if there is one, else the nearest that there is. */
  byte[] encodeToFit(HeaderWriter.Member member, long room) throws IOException {
    return writing.format().encodeToFit(member, globals, room);
  }
}
