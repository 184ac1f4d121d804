package io.github.tarfs.internal.transfer;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.transfer.ends.Entry;
import io.github.tarfs.internal.transfer.ends.SkippedEntryException;
import io.github.tarfs.internal.transfer.ends.TreeSource;
import io.github.tarfs.internal.transfer.ends.TreeTarget;
import io.github.tarfs.internal.transfer.host.AttributeRestorer;
import io.github.tarfs.internal.transfer.host.Umask;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import org.apache.commons.io.function.IOSupplier;

/** What all parts of one copy work with, whichever engine drives it. */
final class Copy {
  private static final int STICKY = 01000;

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

  /** All of the entry's metadata, as far as the settings keep it. */
  Metadata describe(Entry entry) throws IOException {
    return kept(
        entry.isImplied()
            ? entry.metadata()
            : ifStillThere(() -> source.describe(entry, settings.extendedAttributes())));
  }

  Metadata kept(Metadata metadata) {
    int mode = metadata.mode() & ~droppedModeBits;
    return mode == metadata.mode() || metadata.type() == EntryType.SYMBOLIC_LINK
        ? metadata
        : metadata.withMode(mode);
  }
}
