package io.github.tarfs;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.bytes.LimitedSpace;
import io.github.tarfs.internal.bytes.SpillStore;
import io.github.tarfs.internal.bytes.Store;
import io.github.tarfs.internal.bytes.StoreStream;
import io.github.tarfs.internal.commit.ArchiveWriter;
import io.github.tarfs.internal.commit.WriteOptions;
import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.format.HeaderWriter;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.format.SparseMap;
import io.github.tarfs.internal.transfer.Outcome;
import io.github.tarfs.internal.transfer.Settings;
import io.github.tarfs.internal.transfer.StoredTypes;
import io.github.tarfs.internal.transfer.StreamTarget;
import io.github.tarfs.internal.transfer.Transfer;
import io.github.tarfs.internal.tree.Checks;
import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Writes a new archive from start to end, one member or tree at a time. It is for one thread at a
 * time.
 *
 * <pre>{@code
 * try (TarWriter tar = TarFiles.newWriter(Path.of("app.tar.gz"))) {
 *   tar.add(TarEntry.builder("VERSION", EntryType.FILE).size(4).build(), content);
 *   tar.addTree(directory, TreeOptions.defaults());
 *   tar.finish();
 * }
 * }</pre>
 *
 * <p>Only {@link #finish} makes the archive whole. An entry whose fields cannot be stored is
 * refused before any of it is written, and the writer can go on. After any other failure it can
 * only be closed. Under {@link TarOptions#withReproducible reproducible} each member gets that
 * option's owner, mode and time, and loses its holes and the pax records that the option leaves
 * out; but every member is written, in the order of the calls.
 *
 * @see TarFiles#newWriter(OutputStream, TarOptions)
 * @see TarFiles#newWriter(Path, TarOptions)
 */
public final class TarWriter implements Closeable {
  /** Keeps the memory of a long run of {@link #add} bounded. */
  private static final int MOST_DIRECTORIES = 10_000;

  private enum State {
    READY,
    /** A member or tree is under way. */
    BUSY,
    FAILED,
    FINISHED,
    CLOSED
  }

  private final TarOptions options;
  private final ArchiveOutput output;
  private final ArchiveWriter writer;
  private final Checks checks;
  private StoredTypes treeNames = new StoredTypes(true);
  private int directories;
  private State state = State.READY;
  private @Nullable Throwable failure;

  /** What the open stream of {@link #newOutputStream} has got. */
  private @Nullable Store buffered;

  /** The trees that wait for {@link #finish}, to be written as one. */
  private @Nullable TreeSpool gathered;

  /** Takes over {@code output}. */
  TarWriter(ArchiveOutput output, TarOptions options) throws IOException {
    this.options = options;
    this.output = output;
    WriteOptions writing = output.writing();
    try {
      writer = new ArchiveWriter(writing, writing.compression(), output.stream());
    } catch (Throwable e) {
      Closer.closeAfter(e, output);
      throw e;
    }
    writer.endOnInterrupt();
    checks = new Checks(writing.format());
  }

  /** Writes an archive of one tree, and closes. */
  TreeResult pack(Path from, TreeOptions tree) throws IOException {
    treeNames = new StoredTypes(false);
    try {
      TreeResult result = addTree(from, tree);
      finish();
      return result;
    } catch (Throwable e) {
      Closer.closeAfter(e, this::release);
      throw e;
    }
  }

  /**
   * Adds a member that has no content: a directory, link, device, FIFO, label or empty file.
   *
   * @param entry the member
   * @throws IOException as for {@link #add(TarEntry, InputStream)}
   */
  public void add(TarEntry entry) throws IOException {
    requireReady();
    if (entry.size() != 0) {
      describe(entry, entry.size(), null);
      throw Entries.bad(entry, "its size is " + entry.size() + ", but no content is given");
    }
    add(entry, InputStream.nullInputStream());
  }

  /**
   * Adds a member as it is given, fractions of a second included. No parent is added and no name is
   * checked, so a name may come twice, and a hard link's target is not looked for. A sparse file
   * keeps its holes if the content is the unread {@link TarReader#content} of a reader.
   *
   * @param entry the member
   * @param content as many bytes as the entry's size; it is read to its end and stays open
   * @throws java.nio.file.FileSystemException naming the member and the field, if the content has
   *     another size, or the entry has a value that no archive, or none of this format and
   *     encoding, can hold
   * @throws IOException if reading or writing fails, or the writer is finished, failed or closed
   * @throws IllegalStateException if another member is under way
   */
  public void add(TarEntry entry, InputStream content) throws IOException {
    Objects.requireNonNull(content, "content");
    requireReady();
    long size = entry.size();
    MemberStream unread = content instanceof MemberStream in && in.isUnread(size) ? in : null;
    SparseMap sparse = unread == null ? null : writer.options().storedMap(unread.sparse);
    HeaderWriter.Description member = describe(entry, size, sparse);
    byte[] header = writer.encode(member);
    if (entry.type() == EntryType.LABEL
        && header.length > Blocks.SIZE
        && !(entry instanceof HeaderEntry)) {
      // bsdtar would apply the extended header to the next member.
      throw Entries.bad(
          entry, "a LABEL holds no pax record, and only a name, owner and time that ustar can");
    }
    state = State.BUSY;
    try {
      writer.begin(header, member);
      if (unread != null && sparse != null) {
        writer.writeContent(unread.takeAll(), sparse);
      } else {
        copy(entry, content);
      }
      if (entry.type() == EntryType.DIRECTORY && directories < MOST_DIRECTORIES) {
        directories++;
        treeNames.putDirectory(entry.name());
      }
    } catch (Throwable e) {
      fail(e);
      throw e;
    }
    state = State.READY;
  }

  private void copy(TarEntry entry, InputStream content) throws IOException {
    long size = entry.size();
    long count = writer.write(content, size);
    if (count != size) {
      String found = count < size ? "has " + count + " bytes" : "is longer";
      throw Entries.bad(entry, "its size is " + size + ", but the content " + found);
    }
    writer.endMember();
  }

  private HeaderWriter.Description describe(TarEntry entry, long size, @Nullable SparseMap sparse)
      throws IOException {
    Metadata metadata = writer.normalised(Entries.toStore(entry, size));
    checks.requireExact(entry.name(), metadata);
    return new HeaderWriter.Description(entry.name(), metadata, size, sparse);
  }

  /**
   * Starts a regular file whose size is not known yet. Its bytes are kept in memory, and past a few
   * megabytes in temporary space, up to {@code maxExpandedBytes}. Closing the stream adds the
   * member with the bytes written so far. Until then nothing else can be added.
   *
   * @param entry the member, whose size is ignored
   * @return the stream for its content
   * @throws IOException if the entry is no regular file, or as for {@link #add(TarEntry,
   *     InputStream)}
   */
  public OutputStream newOutputStream(TarEntry entry) throws IOException {
    requireReady();
    if (entry.type() != EntryType.FILE) {
      throw Entries.bad(entry, "the type " + entry.type() + " has no content");
    }
    writer.encode(describe(entry, 0, null));

    Store content =
        new SpillStore(new LimitedSpace(options.tempSpace(), options.maxExpandedBytes()));
    buffered = content;
    state = State.BUSY;
    return new PendingMember(entry, content);
  }

  /** A file that is written once its size is known. */
  private final class PendingMember extends OutputStream {
    private final TarEntry entry;
    private final Store content;
    private final OutputStream out;
    private boolean closed;

    PendingMember(TarEntry entry, Store content) {
      this.entry = entry;
      this.content = content;
      this.out = new BufferedOutputStream(new StoreStream(content));
    }

    @Override
    public void write(int b) throws IOException {
      write(new byte[] {(byte) b}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
      Objects.checkFromIndexSize(offset, length, bytes.length);
      if (closed) {
        throw new IOException("Stream closed");
      }
      requireOpen();
      try {
        out.write(bytes, offset, length);
      } catch (Throwable e) {
        fail(e);
        throw e;
      }
    }

    @Override
    public void close() throws IOException {
      if (closed) {
        return;
      }
      closed = true;
      buffered = null;
      try (content) {
        requireOpen();
        out.close();
        HeaderWriter.Description member = describe(entry, content.size(), null);
        writer.begin(writer.encode(member), member);
        writer.writeContent(content, null);
      } catch (Throwable e) {
        fail(e);
        throw e;
      }
      state = State.READY;
    }
  }

  /**
   * Adds a tree as {@link TarFiles#pack(Path, Path, TarOptions, TreeOptions) pack} does. Where it
   * comes to a name that an earlier tree has, directories merge, and else {@link
   * TreeOptions#withOverwrite overwrite} decides; a member is replaced by a later one of its name.
   * That takes about 30 bytes of memory for each name. Hard links are found within each tree. Of
   * the members from {@link #add(TarEntry) add}, only the first 10,000 directories count as earlier
   * names.
   *
   * @param from the directory whose contents to add, or any other file
   * @param tree what to copy, and how
   * @return what was copied and skipped
   * @throws IOException if it fails, or the writer is finished, failed or closed
   * @throws IllegalStateException if another member is under way
   */
  public TreeResult addTree(Path from, TreeOptions tree) throws IOException {
    Objects.requireNonNull(from, "from");
    Settings settings = TreeCopy.settings(tree, true, 0);
    requireReady();
    state = State.BUSY;
    try {
      Outcome outcome = write(from, settings);
      state = State.READY;
      return new TreeResult(outcome);
    } catch (Throwable e) {
      fail(e);
      throw e;
    }
  }

  private Outcome write(Path from, Settings settings) throws IOException {
    if (options.isOn(OptionKey.GATHER)) {
      gathered = gathered != null ? gathered : new TreeSpool(options, output.ownFiles());
      return gathered.add(from, settings);
    } else if (settings.selection().strip() == 0) {
      return stream(from, settings);
    }
    // Two entries can come to one name, and only a file system can take the first one back.
    try (TreeSpool spool = new TreeSpool(options, output.ownFiles())) {
      return spool.add(from, settings).andSkipped(stream(spool.root(), spool.asStored()));
    }
  }

  private Outcome stream(Path from, Settings settings) throws IOException {
    try (TarFileSystem names = TarFileSystems.inMemory()) {
      Transfer.End to = TreeCopy.end(names.root(), names, output.ownFiles());
      StreamTarget target = new StreamTarget(writer, treeNames, settings);
      Outcome outcome = Transfer.pack(TreeCopy.end(from), to, target, settings);
      target.finish();
      return outcome;
    }
  }

  /**
   * Ends the archive. A stream is flushed and stays open; a file is put in place. Calling it again
   * does nothing.
   *
   * @throws IOException if writing fails, or the writer has failed or is closed
   * @throws IllegalStateException if a member is under way
   */
  public void finish() throws IOException {
    if (state == State.FINISHED) {
      return;
    }
    requireReady();
    try {
      if (gathered != null) {
        stream(gathered.root(), gathered.asStored());
        gathered.close();
      }
      writer.finish();
      writer.close();
      output.publish();
    } catch (Throwable e) {
      fail(e);
      throw e;
    }
    state = State.FINISHED;
  }

  private void fail(Throwable cause) {
    if (state == State.READY || state == State.BUSY) {
      state = State.FAILED;
      failure = cause;
    }
  }

  private void requireReady() throws IOException {
    requireOpen();
    if (state == State.BUSY) {
      throw new IllegalStateException("a member is under way; close its stream first");
    }
  }

  private void requireOpen() throws IOException {
    if (state == State.FAILED) {
      throw new IOException(output.name() + ": the writer has failed: " + failure, failure);
    } else if (state == State.FINISHED || state == State.CLOSED) {
      throw new IOException(
          output.name() + ": the writer is " + (state == State.CLOSED ? "closed" : "finished"));
    }
  }

  /**
   * Frees what the writer holds. Without {@link #finish}, a stream is left so that readers find it
   * cut short, and a file as it was. Calling it again does nothing.
   *
   * @throws IOException if the archive has not been finished
   */
  @Override
  public void close() throws IOException {
    if (state == State.FINISHED) {
      state = State.CLOSED;
    } else if (state != State.CLOSED) {
      String why = state == State.FAILED ? "the writer has failed" : "finish() was not called";
      IOException unfinished =
          new IOException(output.name() + ": the archive is not complete, as " + why);
      Closer.closeAfter(unfinished, this::release);
      throw unfinished;
    }
  }

  private void release() throws IOException {
    state = State.CLOSED;
    Closer.closeAll(writer, output, buffered, gathered);
  }
}
