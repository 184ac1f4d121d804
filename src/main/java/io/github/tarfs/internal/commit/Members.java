package io.github.tarfs.internal.commit;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.format.HeaderWriter;
import io.github.tarfs.internal.format.Keys;
import io.github.tarfs.internal.format.Limits;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.format.SparseMap;
import io.github.tarfs.internal.index.NameTree;
import io.github.tarfs.internal.storage.Source;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Turns files of the tree into members to write. */
final class Members {
  private Members() {}

  /** A file's bytes, and where its holes are if it is to be stored without them. */
  record Content(Source bytes, @Nullable SparseMap sparse) {}

  /** The content of a regular file; null for other types. */
  static @Nullable Content content(Tree tree, Node node) throws IOException {
    if (tree.type(node) != EntryType.FILE) {
      return null;
    }
    Inode inode = tree.inode(node);
    FileContent body = inode == null ? null : inode.body;
    if (body != null) {
      return new Content(body, body.sparseMap());
    }
    int member = inode == null ? tree.holder(node) : inode.member;
    return new Content(tree.archive.content(member), tree.archive.sparseMap(member));
  }

  static HeaderWriter.Member describe(
      Tree tree, Node node, Metadata metadata, long size, @Nullable SparseMap sparse)
      throws IOException {
    byte[] path = tree.path(node);
    requireWithinLimits(path);
    return new HeaderWriter.Member(Keys.text(path), metadata, size, sparse);
  }

  /**
   * The member named "./name" if it repeats a directory that the archive spells so. Extractors set
   * a directory's mode last, and let the later of two members win only if they are spelt alike.
   */
  static HeaderWriter.Member speltAsBefore(Tree tree, Node node, HeaderWriter.Member member)
      throws IOException {
    if (node.parent == null || !tree.isDirectory(node)) {
      return member;
    }
    int old = tree.committedChild(node.parent, tree.name(node));
    int earlier = old == NameTree.NONE ? NameTree.IMPLIED : tree.names.member(old);
    String dotted = "./" + member.name();
    return earlier != NameTree.IMPLIED && tree.archive.header(earlier).name().equals(dotted + "/")
        ? new HeaderWriter.Member(dotted, member.metadata(), 0, null)
        : member;
  }

  static int depth(byte[] path) {
    int components = 0;
    for (int at = 0; at < path.length; at = Keys.indexOf(path, at, '/') + 1) {
      components++;
    }
    return components;
  }

  /** Refuses a path that the archive could not be opened with. */
  static void requireWithinLimits(byte[] path) throws IOException {
    if (path.length > Limits.PATH_BYTES
        || (path.length > Limits.PATH_COMPONENTS && depth(path) > Limits.PATH_COMPONENTS)) {
      throw Errors.failure(
          Keys.text(path).substring(0, 100) + "...",
          path.length > Limits.PATH_BYTES ? Limits.PATH_TOO_LONG : Limits.PATH_TOO_DEEP);
    }
  }
}
