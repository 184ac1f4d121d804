package io.github.tarfs;

import static java.nio.file.StandardOpenOption.WRITE;

import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.Store;
import io.github.tarfs.internal.bytes.StoreStream;
import io.github.tarfs.internal.commit.ArchiveEnd;
import io.github.tarfs.internal.commit.ArchiveWriter;
import io.github.tarfs.internal.commit.WriteOptions;
import io.github.tarfs.internal.location.ArchiveLocation;
import io.github.tarfs.internal.location.FileLocation;
import io.github.tarfs.internal.location.StorageKind;
import io.github.tarfs.internal.location.TwoStepMove;
import io.github.tarfs.internal.tree.Errors;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.AccessDeniedException;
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
    // The writer's lock needs a file. An object store has no lock.
    boolean created = !Files.exists(file) && !TwoStepMove.recover(file);
    if (created && StorageKind.of(file) == StorageKind.OBJECT_STORE) {
      try (Store draft = resolved.tempSpace().newStore()) {
        TreeResult result;
        try (OutputStream out = new StoreStream(draft)) {
          result = write(writing, out, List.of());
        }
        FileLocation.createObject(file, draft);
        return result;
      }
    } else if (created) {
      FileLocation.create(file, new byte[0], false);
    }
    try {
      return replace(
          FileLocation.at(
              file, Mounter.requireRegularFile(file, Errors.shown(archive)), resolved.tempSpace()),
          writing);
    } catch (Throwable e) {
      Closer.closeAfter(
          e,
          () -> {
            if (created && Files.size(file) == 0) {
              Files.delete(file);
            }
          });
      throw e;
    }
  }

  private TreeResult replace(FileLocation location, WriteOptions writing) throws IOException {
    if (!location.isWritable()) {
      throw new AccessDeniedException(Errors.shown(location.file()));
    }
    Source old = location.open();
    try (location;
        old;
        ArchiveLocation.Lease lease = location.lease()) {
      ArchiveEnd.requireNoWriter(old, location, Errors.shown(location.file()));
      TreeResult result;
      try (ArchiveLocation.Replacement replacement = lease.replace(false)) {
        try (OutputStream out = replacement.output(writing.durable())) {
          result = write(writing, out, List.of(location.file(), location.sibling()));
        }
        replacement.prepare(writing.durable());
        lease.verify(false);
        replacement.install(writing.durable()).close();
      }
      if (writing.durable()) {
        location.forceName();
      }
      return result;
    }
  }

  private TreeResult write(WriteOptions writing, OutputStream out, List<Path> ownFiles)
      throws IOException {
    if (copy.stripsComponents()) {
      return writeThroughFileSystem(writing, out, ownFiles);
    }
    try (ArchiveWriter writer = new ArchiveWriter(writing, writing.compression(), out)) {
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
            .without(OptionKey.INDEX, OptionKey.SALVAGE, OptionKey.CREATE)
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
