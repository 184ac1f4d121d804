package io.github.tarfs.internal.commit;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.archive.Archive;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.content.FileContent;
import io.github.tarfs.internal.format.HeaderWriter;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.format.SparseMap;
import io.github.tarfs.internal.index.CleanName;
import io.github.tarfs.internal.index.NameTree;
import io.github.tarfs.internal.index.Resolver;
import io.github.tarfs.internal.tree.Inode;
import io.github.tarfs.internal.tree.Node;
import io.github.tarfs.internal.tree.PathLimits;
import io.github.tarfs.internal.tree.Tree;
import java.io.IOException;
import java.nio.file.attribute.FileTime;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Function;
import org.apache.commons.io.function.IOSupplier;
import org.jspecify.annotations.Nullable;

/** Turns files of the tree into members to write. */
final class Members {
  private Members() {}

  /** A file's bytes, which are opened only when they are written, and where its holes are. */
  record Data(long size, @Nullable SparseMap sparse, IOSupplier<Source> bytes) {}

  /** The data of a regular file, with {@code view} of it if it is pending; null for other types. */
  static @Nullable Data data(
      Tree tree, Node node, Function<Inode, Source> view, WriteOptions writing) throws IOException {
    if (tree.type(node) != EntryType.FILE) {
      return null;
    }
    Inode inode = tree.inode(node);
    FileContent content = inode == null ? null : inode.content;
    if (content != null) {
      Source bytes = view.apply(inode);
      return new Data(content.size(), writing.storedMap(content.sparseMap()), () -> bytes);
    }
    Archive archive = tree.archive;
    int member = inode == null ? tree.holder(node) : inode.member;
    return new Data(
        tree.members.size(member),
        writing.storedMap(archive.sparseMap(member)),
        () -> archive.content(member));
  }

  /** What is kept of a file's metadata in a reproducible archive. */
  static Metadata normalised(Metadata metadata, FileTime time) {
    Metadata plain = Metadata.fresh(metadata.type(), time);
    Map<String, String> kept = new TreeMap<>(metadata.extras().records());
    kept.keySet()
        .removeIf(key -> !key.startsWith("SCHILY.xattr.") && !key.startsWith("SCHILY.acl."));
    boolean executable = metadata.type() == EntryType.FILE && (metadata.mode() & 0100) != 0;
    return plain
        .withMode(executable ? 0755 : plain.mode())
        .withLinkName(metadata.linkName())
        .withDevice(metadata.extras().devMajor(), metadata.extras().devMinor())
        .withRecords(kept);
  }

  /** The view for a caller that writes the data before anything can change it. */
  static Source asItIs(Inode inode) {
    return Objects.requireNonNull(inode.content);
  }

  /** The member for a name: a hard link to {@code target} if that is given. */
  static HeaderWriter.Description describe(
      Tree tree,
      Node node,
      Metadata metadata,
      @Nullable Node target,
      long size,
      @Nullable SparseMap sparse,
      boolean keepsDots)
      throws IOException {
    return new HeaderWriter.Description(
        nameOf(tree, node, keepsDots),
        target == null ? metadata : metadata.asHardLinkTo(nameOf(tree, target, keepsDots)),
        size,
        sparse);
  }

  /**
   * A name that the archive spells "./name" stays so. To an extractor that chooses members, strips
   * names or sets a directory's mode, the later of two members wins only if they are spelt alike.
   */
  private static String nameOf(Tree tree, Node node, boolean keepsDots) throws IOException {
    byte[] path = tree.path(node);
    PathLimits.require(path);
    int old =
        keepsDots && path.length > 0 && tree.members.count() > 0
            ? Resolver.literal(tree.archive.index()).find(CleanName.of(path))
            : NameTree.NONE;
    int earlier = old == NameTree.NONE ? NameTree.IMPLIED : tree.names.member(old);
    String name = Keys.text(path);
    return earlier != NameTree.IMPLIED && tree.archive.isDotted(earlier) ? "./" + name : name;
  }
}
