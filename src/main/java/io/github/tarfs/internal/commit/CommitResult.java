package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.content.FileContent;
import io.github.tarfs.internal.tree.Inode;
import io.github.tarfs.internal.tree.Node;
import io.github.tarfs.internal.tree.Tree;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** What a commit wrote, so that file keys and open files can carry over to the new tree. */
public final class CommitResult {
  /** The file key of each member written, in order; 0 for a member that is no file. */
  public final LongStream.Builder keys = LongStream.builder();

  /** A path of each open file that was written. */
  public final Map<Inode, byte[]> openFiles = new HashMap<>();

  /** The directories that were left implied. */
  public final List<Node> implied = new ArrayList<>();

  void wrote(Tree tree, Node node) {
    keys.add(tree.key(node));
    Inode inode = tree.inode(node);
    FileContent content = contentOf(inode);
    if (content != null && content.handles > 0) {
      openFiles.computeIfAbsent(inode, key -> tree.path(node));
    }
  }

  private static @Nullable FileContent contentOf(@Nullable Inode inode) {
    return inode == null ? null : inode.content;
  }
}
