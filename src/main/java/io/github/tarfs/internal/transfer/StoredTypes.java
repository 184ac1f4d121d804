package io.github.tarfs.internal.transfer;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.index.CleanName;
import io.github.tarfs.internal.transfer.ends.Content;
import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.TreeSource;
import io.github.tarfs.internal.tree.Errors;
import java.io.IOException;
import java.nio.file.DirectoryNotEmptyException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a new archive has under each name so far, for a later tree that comes to the same names. */
public final class StoredTypes implements TreeSource {
  /** Null if only one tree is stored, in which no name comes twice. */
  private final @Nullable NameTable<EntryType> types;

  public StoredTypes(boolean severalTrees) {
    types = severalTrees ? new NameTable<>() : null;
  }

  void put(Path path, @Nullable EntryType type) {
    if (types != null) {
      types.put(0, path.toString(), type);
    }
  }

  /** Notes a directory that is stored apart from any tree, under its name as stored. */
  public void putDirectory(String name) {
    if (types != null) {
      types.put(0, "/" + Keys.text(CleanName.of(Keys.of(name)).key()), EntryType.DIRECTORY);
    }
  }

  boolean has(Path path) {
    return types != null && types.get(0, path.toString()) != null;
  }

  @Override
  public Entry read(Path path, boolean follow) throws IOException {
    EntryType type = types == null ? null : types.get(0, path.toString());
    if (type == null) {
      throw new NoSuchFileException(Errors.shown(path));
    }
    Metadata metadata = Metadata.fresh(type, FileTime.fromMillis(0));
    return new Entry(path, name(path), metadata, 0, null, false, Entry.NO_MEMBER, Entry.Kind.PLAIN);
  }

  /** Only asked of a directory that a file is to replace, which no reader could extract. */
  @Override
  public List<Path> children(Path directory) throws IOException {
    throw new DirectoryNotEmptyException(Errors.shown(directory));
  }

  @Override
  public Metadata describe(Entry entry, boolean extendedAttributes) {
    return entry.metadata();
  }

  @Override
  public Content open(Entry file) {
    throw new UnsupportedOperationException("a stream cannot be read back");
  }
}
