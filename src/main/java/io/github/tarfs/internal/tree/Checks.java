package io.github.tarfs.internal.tree;

import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.base.NameCharset;
import io.github.tarfs.internal.format.Dialect;
import io.github.tarfs.internal.format.HeaderFormat;
import io.github.tarfs.internal.format.HeaderWriter;
import io.github.tarfs.internal.format.Limits;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.format.Pax;
import io.github.tarfs.internal.index.NameTree;
import io.github.tarfs.internal.tree.Lookup.Spot;
import java.io.IOException;
import java.nio.file.attribute.FileTime;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What must hold before a change is made: the rules of Linux, and what a header can store. */
public final class Checks {
  private final HeaderFormat format;
  private final NameCharset charset;

  public Checks(HeaderFormat format) {
    this.format = format;
    this.charset = format.charset();
  }

  public static Node deletable(Tree tree, EntryPath path) throws IOException {
    Spot spot = Lookup.locate(tree, path, false);
    Node node = removable(spot, path);
    requireFree(tree, spot, path, true);
    return node;
  }

  public static Node removable(Spot spot, EntryPath path) throws IOException {
    Node node = spot.node();
    if (node == null) {
      throw Errors.missing(path);
    } else if (!spot.byName()) {
      throw Errors.failure(path, "Invalid argument: the root, \".\" and \"..\" cannot be removed");
    }
    return node;
  }

  public static void requireFree(Tree tree, Spot spot, EntryPath path, boolean replace)
      throws IOException {
    Node node = spot.node();
    if (node != null && !replace) {
      throw Errors.exists(path);
    } else if (node != null && tree.isDirectory(node) && tree.childCount(node) > 0) {
      throw Errors.notEmpty(path);
    } else if (node != null) {
      removable(spot, path);
    }
  }

  /** Refuses a node, under the path it has now, that the format of the headers cannot hold. */
  public void requireFormat(Tree tree, Node node, Metadata metadata) throws IOException {
    if (format.dialect() != Dialect.PAX) {
      format.require(Keys.text(tree.path(node)), metadata, 0);
    }
  }

  /** The same for all that a rename gives a new header. */
  public void requireFormatAfterMove(Tree tree, Node source, Node directory, Name name)
      throws IOException {
    if (format.dialect() != Dialect.PAX) {
      Node stand = new Node(directory, source.base);
      stand.name = name;
      byte[] newPath = tree.path(stand);
      int oldLength = tree.path(source).length;
      Walk.all(
          tree,
          source,
          (node, moved) ->
              format.require(
                  Keys.text(Lookup.splice(newPath, tree.path(node), oldLength)),
                  tree.metadata(node),
                  0));
    }
  }

  /** Refuses a new member that is written without a tree. */
  public void requireStorable(String name, Metadata metadata) throws IOException {
    if (name.length() > Limits.PATH_COMPONENTS) {
      PathLimits.require(Keys.of(name.endsWith("/") ? name.substring(0, name.length() - 1) : name));
    }
    requireEncodable(name, "name", name);
    requireStorable(name, metadata, null);
  }

  /** The same for one of which no field may be rounded or dropped. */
  public void requireExact(String name, Metadata metadata) throws IOException {
    requireStorable(name, metadata);
    FileTime modified = metadata.modified();
    if (!FileTime.from(modified.toInstant()).equals(modified)) {
      throw Errors.failure(name, "its lastModifiedTime is over a billion years away");
    }
    format.requireExact(name, metadata);
  }

  /** Refuses to move a directory into itself, or to where a path below it would be too long. */
  public static void requireRoomBelow(
      Tree tree, Node source, Node directory, Name name, EntryPath from) throws IOException {
    for (Node above = directory; above != null; above = above.parent) {
      if (tree.key(above) == tree.key(source)) {
        throw Errors.failure(from, "Invalid argument: a directory cannot move into itself");
      }
    }
    Node stand = new Node(directory, source.base);
    stand.name = name;
    byte[] newPath = tree.path(stand);
    byte[] oldPath = tree.path(source);
    int oldLength = oldPath.length;
    if (newPath.length <= oldLength && PathLimits.depth(newPath) <= PathLimits.depth(oldPath)) {
      return;
    }
    Walk.all(
        tree,
        source,
        (node, moved) -> {
          byte[] path = tree.path(node);
          if (newPath.length + path.length - oldLength > Limits.PATH_COMPONENTS) {
            PathLimits.require(Lookup.splice(newPath, path, oldLength));
          }
        });
  }

  public Name nameOf(Tree tree, Spot spot, EntryPath path) throws IOException {
    Name name = spot.freeName();
    if (name == null) {
      return tree.name(Objects.requireNonNull(spot.node()));
    }
    if (!Keys.isAscii(name.bytes, 0, name.bytes.length)) {
      Node stand = new Node(spot.directory(), NameTree.NONE);
      stand.name = name;
      requireStorable(path, "name", Keys.text(tree.path(stand)));
    }
    return name;
  }

  public void requireStorable(Object path, Metadata metadata, @Nullable Metadata before)
      throws IOException {
    requireStorable(path, "link target", metadata.linkName());
    requireStorable(path, "owner name", metadata.owner().user());
    requireStorable(path, "group name", metadata.owner().group());
    if (before != null && before.extras().records().equals(metadata.extras().records())) {
      return;
    }
    for (var record : metadata.extras().records().entrySet()) {
      if (!Pax.canStore(record.getKey(), record.getValue())) {
        throw Errors.failure(
            path, "no pax record can hold the attribute " + Errors.shown(record.getKey()));
      }
    }
    if (!HeaderWriter.withinLimits(metadata)) {
      throw Errors.failure(path, "its pax header would exceed the limit of 16 MiB or 100,000 keys");
    }
  }

  private void requireStorable(Object path, String what, String text) throws IOException {
    if (text.length() > Limits.PATH_BYTES) {
      throw Errors.failure(path, "the " + what + " exceeds the limit of 64 KiB");
    }
    requireEncodable(path, what, text);
  }

  private void requireEncodable(Object path, String what, String text) throws IOException {
    if (!text.isEmpty() && !charset.canStore(text)) {
      throw Errors.failure(
          path,
          "the "
              + what
              + " has no bytes in "
              + charset.charset()
              + " that would read back the same");
    }
  }
}
