package io.github.tarfs;

import static java.nio.file.StandardOpenOption.WRITE;

import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.internal.archive.Opener;
import io.github.tarfs.internal.commit.ArchiveDraft;
import io.github.tarfs.internal.commit.ArchiveWriter;
import io.github.tarfs.internal.commit.WriteOptions;
import io.github.tarfs.internal.location.FileLocation;
import io.github.tarfs.internal.location.TwoStepMove;
import io.github.tarfs.internal.transfer.Outcome;
import io.github.tarfs.internal.transfer.Settings;
import io.github.tarfs.internal.transfer.StoredTypes;
import io.github.tarfs.internal.transfer.StreamTarget;
import io.github.tarfs.internal.transfer.Transfer;
import io.github.tarfs.internal.tree.Errors;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.List;

/** Writes a tree as a new archive, in one pass. */
record Packer(Path from, TarOptions options, TreeOptions tree) {
  TreeResult to(OutputStream out) throws IOException {
    TreeResult result =
        write(new ResolvedOptions(options).writingNew("", "(stream)"), out, List.of());
    out.flush();
    return result;
  }

  TreeResult to(Path archive) throws IOException {
    ResolvedOptions resolved = new ResolvedOptions(options);
    WriteOptions writing = resolved.writingNew(String.valueOf(archive.getFileName()), archive);
    if (Files.exists(archive)
        && Files.readAttributes(archive, BasicFileAttributes.class).isOther()) {
      try (OutputStream pipe = Files.newOutputStream(archive, WRITE)) {
        return write(writing, pipe, List.of());
      }
    }
    Path file = Mounter.behindLinks(archive);
    boolean isNew =
        options.get(OptionKey.CREATION) != null
            || (!Files.exists(file) && !TwoStepMove.recover(file));
    FileLocation location =
        isNew
            ? FileLocation.missing(file, resolved.tempSpace())
            : FileLocation.at(
                file, Opener.requireRegularFile(file, Errors.shown(archive)), resolved.tempSpace());
    try (ArchiveDraft draft = new ArchiveDraft(location, writing.durable())) {
      TreeResult result;
      try (OutputStream out = draft.output()) {
        result = write(writing, out, draft.ownFiles());
      }
      draft.install();
      return result;
    }
  }

  private TreeResult write(WriteOptions writing, OutputStream out, List<Path> ownFiles)
      throws IOException {
    try (ArchiveWriter writer = new ArchiveWriter(writing, writing.compression(), out)) {
      writer.endOnInterrupt();
      Settings settings = TreeCopy.settings(tree, true, 0);
      TreeResult result =
          settings.selection().strip() > 0
              ? spool(writer, ownFiles, settings)
              : stream(from, writer, ownFiles, settings);
      writer.finish();
      return result;
    }
  }

  private static TreeResult stream(
      Path from, ArchiveWriter writer, List<Path> ownFiles, Settings settings) throws IOException {
    try (TarFileSystem names = TarFileSystems.inMemory()) {
      StreamTarget stream = new StreamTarget(writer, new StoredTypes(false), settings.owners());
      Transfer.End to = TreeCopy.end(names.root(), names, ownFiles);
      return new TreeResult(Transfer.pack(TreeCopy.end(from), to, stream, settings));
    }
  }

  /** Two entries can come to one name, and only a file system can take the first one back. */
  private TreeResult spool(ArchiveWriter writer, List<Path> ownFiles, Settings settings)
      throws IOException {
    TarOptions plain =
        options
            .without(
                OptionKey.INDEX,
                OptionKey.SALVAGE,
                OptionKey.CREATE,
                OptionKey.CREATION,
                OptionKey.COMPRESSION_LEVEL)
            .withAccessMode(TarOptions.AccessMode.READ_WRITE)
            .withCompression(TarOptions.Compression.NONE);
    try (TarFileSystem spool = TarFileSystems.open(InputStream.nullInputStream(), plain)) {
      try {
        Outcome outcome =
            Transfer.copy(
                TreeCopy.end(from), TreeCopy.end(spool.root(), spool, ownFiles), settings);
        spool.commit();
        List<Path> stored = new ArrayList<>();
        for (TarEntry member : spool.members()) {
          if (!member.isSuperseded()) {
            stored.add(spool.getPath(member.name()));
          }
        }
        TreeOptions asStored =
            TreeOptions.defaults()
                .withFilesFrom(stored)
                .withExtendedAttributes(true)
                .withCancellation(settings.cancelled());
        stream(spool.root(), writer, List.of(), TreeCopy.settings(asStored, true, 0));
        return new TreeResult(outcome);
      } finally {
        spool.rollback();
      }
    }
  }
}
