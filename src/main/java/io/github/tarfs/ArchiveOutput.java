package io.github.tarfs;

import static java.nio.file.StandardOpenOption.WRITE;

import io.github.tarfs.internal.archive.Opener;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.base.StandardOutput;
import io.github.tarfs.internal.commit.ArchiveDraft;
import io.github.tarfs.internal.commit.WriteOptions;
import io.github.tarfs.internal.location.FileLocation;
import io.github.tarfs.internal.tree.Errors;
import java.io.Closeable;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Where a new archive goes: a caller's stream, a pipe or device, or the draft of a file.
 *
 * @param name how errors call it
 * @param ownFiles what a tree must leave out, lest the archive be packed into itself
 */
record ArchiveOutput(
    String name,
    WriteOptions writing,
    OutputStream stream,
    boolean ownsStream,
    List<Path> ownFiles,
    @Nullable ArchiveDraft draft)
    implements Closeable {
  static ArchiveOutput of(OutputStream out, TarOptions options) throws IOException {
    Objects.requireNonNull(out);
    String name = "(stream)";
    Path given = options.get(OptionKey.OUTPUT_FILE);
    Path file = given != null ? given : StandardOutput.fileBehind(out);
    WriteOptions writing = new ResolvedOptions(options).writingNew("", name);
    return new ArchiveOutput(
        name, writing, out, false, file == null ? List.of() : List.of(file), null);
  }

  static ArchiveOutput of(Path archive, TarOptions options) throws IOException {
    WriteOptions writing =
        new ResolvedOptions(options).writingNew(String.valueOf(archive.getFileName()), archive);
    String name = Errors.shown(archive);
    if (FileLocation.isStream(archive)) {
      // The stream that Files gives would ignore an interrupt.
      OutputStream pipe = Channels.newOutputStream(Files.newByteChannel(archive, WRITE));
      return new ArchiveOutput(name, writing, pipe, true, List.of(), null);
    } else if (StandardOutput.isNamedBy(archive)) {
      return of(new FileOutputStream(FileDescriptor.out), options);
    }

    FileLocation location =
        options.isOn(OptionKey.NEW_ONLY) || !FileLocation.exists(archive)
            ? FileLocation.missing(archive, options.tempSpace())
            : FileLocation.at(
                archive, Opener.requireRegularFile(archive, name), options.tempSpace());
    ArchiveDraft draft = new ArchiveDraft(location, writing.durable());
    try {
      return new ArchiveOutput(name, writing, draft.output(), true, draft.ownFiles(), draft);
    } catch (Throwable e) {
      Closer.closeAfter(e, draft);
      throw e;
    }
  }

  /** Delivers the whole archive, and closes. */
  void publish() throws IOException {
    if (ownsStream) {
      stream.close();
    } else {
      stream.flush();
    }
    if (draft != null) {
      draft.install();
      draft.close();
    }
  }

  @Override
  public void close() throws IOException {
    Closer.closeAll(ownsStream ? stream : null, draft);
  }
}
