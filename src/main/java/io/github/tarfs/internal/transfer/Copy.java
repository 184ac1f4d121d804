package io.github.tarfs.internal.transfer;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.SkipReason;
import io.github.tarfs.internal.transfer.ends.SkippedEntryException;
import io.github.tarfs.internal.transfer.ends.TreeSource;
import io.github.tarfs.internal.transfer.ends.TreeTarget;
import io.github.tarfs.internal.transfer.host.AttributeRestorer;
import io.github.tarfs.internal.transfer.host.Umask;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import org.apache.commons.io.function.IOSupplier;

/** What all parts of one copy work with, whichever engine drives it. */
final class Copy {
  private static final int STICKY = 01000;
  private static final int OWNER_EXECUTE = 0100;

  final Settings settings;
  final Report report;
  final Selector selector;
  final Path from;
  final TreeSource source;
  final SourceDirectory top;
  final Path to;
  final TreeTarget target;

  /** What the source must not give, as the copy is written there. */
  final ProtectedFiles targetInSource;

  /** What the target must not lose, as the copy is read from there. */
  final ProtectedFiles sourceInTarget;

  private final int droppedModeBits;
  private final FileTime started = FileTime.fromMillis(System.currentTimeMillis());

  /** {@code fromFiles} and {@code toFiles} are what an end is kept in, if it is an archive. */
  Copy(
      Path from,
      TreeSource source,
      List<Path> fromFiles,
      Path to,
      TreeTarget target,
      List<Path> toFiles,
      SourceDirectory top,
      Selector selector,
      Settings settings,
      Report report)
      throws IOException {
    this.settings = settings;
    this.report = report;
    this.selector = selector;
    this.from = from;
    this.top = top;
    this.source = source;
    this.to = to;
    this.target = target;
    targetInSource = new ProtectedFiles(from, source, to, toFiles);
    sourceInTarget = new ProtectedFiles(to, target.view(), from, fromFiles);
    droppedModeBits =
        (settings.setuidBits() ? 0 : AttributeRestorer.SET_ID_BITS)
            | (settings.permissions() == Settings.Permissions.UMASK ? STICKY | Umask.get() : 0);
  }

  static <T> T ifStillThere(IOSupplier<T> read) throws IOException {
    try {
      return read.get();
    } catch (NoSuchFileException e) {
      throw SkippedEntryException.vanished();
    }
  }

  /** All of the entry's metadata, as the source has it. */
  Metadata describe(Entry entry) throws IOException {
    return entry.isImplied()
        ? entry.metadata()
        : ifStillThere(() -> source.describe(entry, settings.extendedAttributes()));
  }

  /**
   * What the entry's copy is to have. Throws {@link SkipReason#LEFT_OUT} if there is to be none.
   */
  Metadata metadataAt(Spot spot, Entry entry) throws IOException {
    return metadataAt(spot, describe(entry), entry.contentSize());
  }

  Metadata metadataAt(Spot spot, Metadata described, long size) throws IOException {
    Settings.Mapper mapper = settings.mapper();
    if (mapper == null) {
      return kept(described);
    }
    String name = spot.relativeName() + (described.type() == EntryType.DIRECTORY ? "/" : "");
    Metadata mapped = mapper.map(name, described, size);
    if (mapped == null) {
      throw new SkippedEntryException(SkipReason.LEFT_OUT, "the mapper has left it out");
    }
    return kept(mapped);
  }

  /** What a target directory that the copy makes is to have. It cannot be left out. */
  Metadata metadataOfRoot(Entry top) throws IOException {
    Settings.Mapper mapper = settings.mapper();
    Metadata mapped = mapper == null ? describe(top) : mapper.map("./", describe(top), 0);
    return kept(mapped != null ? mapped : source.impliedDirectory());
  }

  /** As far as the settings keep it. */
  Metadata kept(Metadata metadata) {
    Metadata timed = settings.times() ? metadata : metadata.withModified(started);
    int mode = metadata.mode() & ~droppedModeBits;
    if (settings.sanitize()) {
      mode |= metadata.type() == EntryType.DIRECTORY ? 0700 : 0600;
      mode &= (mode & OWNER_EXECUTE) != 0 ? 0755 : 0644;
    }
    return mode == metadata.mode() || metadata.type() == EntryType.SYMBOLIC_LINK
        ? timed
        : timed.withMode(mode);
  }
}
