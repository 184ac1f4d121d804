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
  byte[] encode(Slot slot, long storedSize) throws IOException {
    long size = slot.sparse != null ? slot.sparse.size() : storedSize;
    return encode(slot.node, slot.inode.metadata, slot.target, size, slot.sparse);
  }

  /** The headers for a name: of a hard link to {@code target} if that is given. */
  byte[] encode(
      Node node, Metadata metadata, @Nullable Node target, long size, @Nullable SparseMap sparse)
      throws IOException {
    HeaderWriter.Description member =
        Members.describe(tree, node, metadata, target, size, sparse, true);
    return writing.format().encodeForAnySize(writing.format().withDotsThatFit(member), globals);
  }
}
