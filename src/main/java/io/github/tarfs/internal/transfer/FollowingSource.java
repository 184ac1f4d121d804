package io.github.tarfs.internal.transfer;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.location.StorageKind;
import io.github.tarfs.internal.transfer.ends.Content;
import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.SkipReason;
import io.github.tarfs.internal.transfer.ends.SkippedEntryException;
import io.github.tarfs.internal.transfer.ends.TreeSource;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;

/** Shows each symbolic link of a source as what it leads to. */
record FollowingSource(TreeSource source) implements TreeSource {
  @Override
  public Entry read(Path path, boolean follow) throws IOException {
    Entry entry = source.read(path, false);
    if (entry.type() != EntryType.SYMBOLIC_LINK) {
      return entry;
    }
    try {
      return source.read(path, true);
    } catch (AccessDeniedException e) {
      throw e;
    } catch (FileSystemException e) {
      throw new SkippedEntryException(SkipReason.MISSING, "this link leads nowhere", e);
    }
  }

  private static Entry real(Entry entry) throws IOException {
    Path path = entry.path();
    return StorageKind.of(path)
        .shelter(() -> Files.isSymbolicLink(path) ? entry.at(path.toRealPath()) : entry);
  }

  @Override
  public Metadata describe(Entry entry, boolean extendedAttributes) throws IOException {
    return source.describe(real(entry), extendedAttributes);
  }

  @Override
  public List<Path> children(Path directory) throws IOException {
    return source.children(directory);
  }

  @Override
  public Content open(Entry file) throws IOException {
    return source.open(real(file));
  }

  @Override
  public Metadata impliedDirectory() throws IOException {
    return source.impliedDirectory();
  }

  @Override
  public String name(Path path) {
    return source.name(path);
  }

  @Override
  public BasicFileAttributes attributes(Entry entry) throws IOException {
    return source.attributes(real(entry));
  }
}
