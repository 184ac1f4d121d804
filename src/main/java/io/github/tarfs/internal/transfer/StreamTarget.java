package io.github.tarfs.internal.transfer;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.commit.ArchiveWriter;
import io.github.tarfs.internal.commit.Holes;
import io.github.tarfs.internal.commit.WriteOptions;
import io.github.tarfs.internal.format.HeaderWriter;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.format.SparseMap;
import io.github.tarfs.internal.transfer.ends.ContentCopier;
import io.github.tarfs.internal.transfer.ends.InheritedPermissions;
import io.github.tarfs.internal.transfer.ends.SkippedEntryException;
import io.github.tarfs.internal.transfer.ends.TreeSource;
import io.github.tarfs.internal.transfer.ends.TreeTarget;
import io.github.tarfs.internal.tree.Checks;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Writes each entry as the next member of a new archive. Its paths only serve as names. */
public final class StreamTarget implements TreeTarget {
  private final ArchiveWriter writer;
  private final WriteOptions options;
  private final Checks checks;
  private final boolean owners;

  private final StoredTypes stored;

  /** A reproducible archive has a member for each directory, unless a list says which it has. */
  private final boolean implies;

  /** The implied directories that nothing has gone into yet. */
  private final Set<Path> empty = new LinkedHashSet<>();

  public StreamTarget(ArchiveWriter writer, StoredTypes stored, Settings settings) {
    this.stored = stored;
    this.writer = writer;
    this.options = writer.options();
    this.checks = new Checks(options.format());
    this.owners = settings.owners();
    this.implies = options.fixedTime() == null || settings.selection().exact();
  }

  boolean needsExactOrder() {
    return options.fixedTime() != null;
  }

  @Override
  public TreeSource view() {
    return stored;
  }

  @Override
  public Holes holes() {
    return options.keepsHoles() ? options.holes() : Holes.NEVER;
  }

  @Override
  public Path resolve(Path directory, String name) throws SkippedEntryException {
    return ArchiveTarget.child(directory, name);
  }

  @Override
  public void delete(Path path) {
    stored.put(path, null);
  }

  @Override
  public boolean imply(Path directory) {
    if (!implies || stored.has(directory)) {
      return false;
    }
    note(directory, EntryType.DIRECTORY);
    empty.add(directory);
    return true;
  }

  private void note(Path path, EntryType type) {
    stored.put(path, type);
    if (!empty.isEmpty()) {
      empty.remove(path);
      empty.remove(path.getParent());
    }
  }

  /** Stores the directories that nothing has come to imply. */
  public void finish() throws IOException {
    for (Path directory : List.copyOf(empty)) {
      describeDirectory(
          directory, Metadata.fresh(EntryType.DIRECTORY, FileTime.from(Instant.now())));
    }
  }

  @Override
  public void describeDirectory(Path path, Metadata metadata) throws IOException {
    begin(path, metadata, null, 0, null);
  }

  private static String nameOf(Path path) {
    return path.toString().substring(1);
  }

  private void begin(
      Path path,
      Metadata metadata,
      @Nullable Path linkTarget,
      long size,
      @Nullable SparseMap sparse)
      throws IOException {
    Metadata storable = writer.normalised(ArchiveTarget.storable(metadata, owners, options));
    String name = nameOf(path);
    checks.requireStorable(name, storable);
    HeaderWriter.Description member =
        new HeaderWriter.Description(
            name,
            linkTarget == null ? storable : storable.asHardLinkTo(nameOf(linkTarget)),
            size,
            sparse);
    writer.begin(writer.encode(member), member);
    note(path, metadata.type());
  }

  @Override
  public void createDirectory(Path path, Metadata metadata) throws IOException {
    requireRoom(path, Conflict.refuse(path));
    begin(path, metadata, null, 0, null);
  }

  /** A member cannot be taken back, so one that replaces it comes after it. */
  private void requireRoom(Path path, Conflict conflict) throws IOException {
    if (stored.has(path)) {
      conflict.allowReplacing();
    }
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
    requireRoom(path, conflict);
    MemberSink member = new MemberSink(path, metadata, size, complaints);
    try {
      filler.fill(member);
    } catch (SkippedEntryException why) {
      if (!member.begun) {
        throw why;
      }
      writer.endMember();
      complaints.add(why.getMessage() + "; the rest of it is stored as zeros");
    }
  }

  @Override
  public void createOther(Path path, Metadata metadata, Conflict conflict, Complaints complaints)
      throws IOException {
    requireRoom(path, conflict);
    begin(path, metadata, null, 0, null);
  }

  @Override
  public void createLink(Path path, Path existing, Metadata metadata, Conflict conflict)
      throws IOException {
    requireRoom(path, conflict);
    begin(path, metadata, existing, 0, null);
  }

  /** The header waits for the first bytes, which for a small file also tell its true size. */
  private final class MemberSink implements ContentCopier.Sink {
    private final Path path;
    private final Metadata metadata;
    private final Complaints complaints;
    private long size;
    private @Nullable SparseMap sparse;
    private boolean dense = true;
    private boolean begun;

    /** The position in the file up to which it is written, and the stored range that this is in. */
    private long written;

    private int range;

    MemberSink(Path path, Metadata metadata, long size, Complaints complaints) {
      this.path = path;
      this.metadata = metadata;
      this.size = size;
      this.complaints = complaints;
    }

    @Override
    public void expect(SparseMap data) {
      dense = false;
      sparse = options.storedMap(data);
    }

    private void beginOnce() throws IOException {
      if (!begun) {
        begun = true;
        begin(path, metadata, null, size, sparse);
      }
    }

    @Override
    public void write(long position, ByteBuffer from) throws IOException {
      if (dense && position == 0 && from.remaining() < Math.min(size, ContentCopier.BUFFER)) {
        size = from.remaining();
      }
      beginOnce();
      for (; sparse != null && sparse.end(range) <= position; range++) {
        writer.writeZeros(sparse.end(range) - Math.max(written, sparse.start(range)));
        written = sparse.end(range);
      }
      writer.writeZeros(position - Math.max(written, sparse == null ? 0 : sparse.start(range)));
      written = position + from.remaining();
      writer.write(from);
    }

    @Override
    public void end(long length) throws IOException {
      beginOnce();
      writer.endMember();
      if (length < size) {
        complaints.add(
            "it shrank by "
                + (size - length)
                + " bytes while it was read, which are stored as zeros");
      }
    }
  }
}
