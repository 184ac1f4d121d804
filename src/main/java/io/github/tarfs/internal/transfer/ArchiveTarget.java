package io.github.tarfs.internal.transfer;

import io.github.tarfs.internal.base.InternalKeys;
import io.github.tarfs.internal.commit.Holes;
import io.github.tarfs.internal.commit.WriteOptions;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.format.Owner;
import io.github.tarfs.internal.format.SparseMap;
import io.github.tarfs.internal.format.Times;
import io.github.tarfs.internal.transfer.ends.ContentCopier;
import io.github.tarfs.internal.transfer.ends.InheritedPermissions;
import io.github.tarfs.internal.transfer.ends.SkipReason;
import io.github.tarfs.internal.transfer.ends.SkippedEntryException;
import io.github.tarfs.internal.transfer.ends.TreeSource;
import io.github.tarfs.internal.transfer.ends.TreeTarget;
import io.github.tarfs.internal.transfer.host.Platform;
import io.github.tarfs.internal.tree.EntryPath;
import io.github.tarfs.internal.volume.OpenFile;
import io.github.tarfs.internal.volume.VolumeEditor;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import org.apache.commons.io.function.IOConsumer;

/** Writes a tar file system. Each member is staged once, with its final header. */
final class ArchiveTarget implements TreeTarget {
  private final VolumeEditor editor;
  private final boolean owners;

  private final TreeSource view;

  ArchiveTarget(Mount mount, boolean owners) throws IOException {
    this.editor = mount.editor();
    this.view = new ArchiveSource(mount.reader(), false);
    this.owners = owners;
  }

  @Override
  public TreeSource view() {
    return view;
  }

  @Override
  public Holes holes() {
    return editor.options().keepsHoles() ? editor.options().holes() : Holes.NEVER;
  }

  private Metadata storable(Metadata metadata) {
    return storable(metadata, owners, editor.options());
  }

  static Metadata storable(Metadata metadata, boolean owners, WriteOptions options) {
    Owner owner = owners ? metadata.owner() : Owner.NOBODY_NAMED;
    if (owner.uid() < 0) {
      owner = new Owner(0, 0, owner.user(), owner.group());
    }
    Metadata stored =
        metadata
            .withOwner(owner)
            .withModified(Times.storable(metadata.modified(), options.preciseTimes()));
    FileTime accessed = metadata.extras().accessed();
    return accessed == null
        ? stored
        : stored.withAccessed(Times.storable(accessed, options.preciseTimes()));
  }

  @Override
  public Path resolve(Path directory, String name) throws SkippedEntryException {
    return child(directory, name);
  }

  static Path child(Path directory, String name) throws SkippedEntryException {
    if (!Platform.isPlainName(name)) {
      throw new SkippedEntryException(SkipReason.UNSAFE_NAME, "an archive cannot hold this name");
    }
    return directory.resolve(name);
  }

  @Override
  public void createDirectory(Path path, Metadata metadata) throws IOException {
    editor.create((EntryPath) path, storable(metadata), null, false);
  }

  @Override
  public void describeDirectory(Path path, Metadata metadata) throws IOException {
    Metadata wanted = storable(metadata);
    editor.change((EntryPath) path, false, old -> merged(old, wanted));
  }

  @Override
  public boolean imply(Path directory) throws IOException {
    try {
      editor.createImplied((EntryPath) directory);
      return true;
    } catch (FileAlreadyExistsException e) {
      return false;
    }
  }

  @Override
  public void createParents(Path directory) throws IOException {
    Files.createDirectories(directory, InternalKeys.IMPLIED);
  }

  /** What the copy does not bring along stays as it is, as it would on a disk. */
  private Metadata merged(Metadata old, Metadata wanted) {
    Map<String, String> records = new LinkedHashMap<>(old.extras().records());
    records.putAll(wanted.extras().records());
    return old.withMode(wanted.mode())
        .withModified(wanted.modified())
        .withOwner(owners ? wanted.owner() : old.owner())
        .withRecords(Collections.unmodifiableMap(records));
  }

  @Override
  public void createFile(
      Path path,
      Metadata metadata,
      InheritedPermissions inherited,
      long size,
      Filler filler,
      Conflict conflict,
      Complaints complaints)
      throws IOException {
    IOConsumer<OpenFile> content = file -> filler.fill(new FileSink(file, holes() != Holes.NEVER));
    create(
        conflict,
        replace -> editor.createFilled((EntryPath) path, storable(metadata), content, replace));
  }

  private static void create(Conflict conflict, IOConsumer<Boolean> creation) throws IOException {
    try {
      creation.accept(false);
    } catch (FileAlreadyExistsException e) {
      conflict.allowReplacing();
      creation.accept(true);
    }
  }

  private record FileSink(OpenFile file, boolean keepsHoles) implements ContentCopier.Sink {
    /** A file that is streamed into place has its small holes filled in. */
    @Override
    public void expect(SparseMap data) throws IOException {
      if (keepsHoles) {
        file.extend(data.size());
      }
    }

    @Override
    public void write(long position, ByteBuffer from) throws IOException {
      file.write(position, from);
    }

    @Override
    public void end(long size) throws IOException {
      file.extend(size);
    }
  }

  @Override
  public void createOther(Path path, Metadata metadata, Conflict conflict, Complaints complaints)
      throws IOException {
    create(conflict, replace -> editor.create((EntryPath) path, storable(metadata), null, replace));
  }

  @Override
  public void createLink(Path path, Path existing, Metadata metadata, Conflict conflict)
      throws IOException {
    create(conflict, replace -> editor.link((EntryPath) path, (EntryPath) existing, replace));
  }
}
