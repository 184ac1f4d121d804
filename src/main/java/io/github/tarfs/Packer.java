package io.github.tarfs;

import static java.nio.file.StandardOpenOption.WRITE;

import io.github.tarfs.internal.archive.Opener;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.commit.ArchiveDraft;
import io.github.tarfs.internal.commit.ArchiveWriter;
import io.github.tarfs.internal.commit.WriteOptions;
import io.github.tarfs.internal.location.FileLocation;
import io.github.tarfs.internal.location.TwoStepMove;
import io.github.tarfs.internal.tree.Errors;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;

/** Writes a tree as a new archive, in one pass. */
record Packer(Path from, TarOptions options, TreeCopy copy) {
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
    if (copy.stripsComponents()) {
      return writeThroughFileSystem(writing, out, ownFiles);
    }
    try (ArchiveWriter writer = new ArchiveWriter(writing, writing.compression(), out)) {
      writer.endOnInterrupt();
      TreeResult result = copy.pack(from, writer, ownFiles);
      writer.finish();
      return result;
    }
  }

  /** Two entries can come to one name, and only a file system can take the first one back. */
  private TreeResult writeThroughFileSystem(
      WriteOptions writing, OutputStream out, List<Path> ownFiles) throws IOException {
    TarOptions forScratch =
        options
            .without(OptionKey.INDEX, OptionKey.SALVAGE, OptionKey.CREATE, OptionKey.CREATION)
            .withAccessMode(TarOptions.AccessMode.READ_WRITE)
            .withCompression(TarOptions.Compression.valueOf(writing.compression().name()));
    try (TarFileSystem scratch = TarFileSystems.open(new byte[0], forScratch)) {
      try {
        TreeResult result;
        try {
          result = copy.packThrough(from, scratch, ownFiles);
        } catch (Throwable e) {
          Closer.closeAfter(
              e, () -> new ArchiveWriter(writing, writing.compression(), out).close());
          throw e;
        }
        scratch.writeTo(out);
        return result;
      } finally {
        scratch.rollback();
      }
    }
  }
}
