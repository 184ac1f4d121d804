package io.github.tarfs.internal.archive;

import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.base.Fault;
import io.github.tarfs.internal.bytes.LimitedSpace;
import io.github.tarfs.internal.bytes.Slice;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.SourceStream;
import io.github.tarfs.internal.bytes.SpillStore;
import io.github.tarfs.internal.bytes.TempSpace;
import io.github.tarfs.internal.bytes.Window;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.CorruptStreamException;
import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.format.MemberReader;
import io.github.tarfs.internal.format.SparseMap;
import io.github.tarfs.internal.index.Index;
import io.github.tarfs.internal.index.MemberTable;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One pass over an archive that hands out each member with its content as it comes, and builds the
 * same tree as opening does: call {@link #next} until it gives null, and then {@link #finish}. A
 * stream needs no temporary space for it, except under {@code ignoreZeros} or {@code salvage},
 * which have to look ahead.
 */
public final class MemberPass implements Closeable {
  /** How far a pass that stops at the end blocks looks for a checksum among what has arrived. */
  private static final int TO_CHECKSUM = 1 << 20;

  /**
   * The member that the pass is at.
   *
   * @param node its place in the tree, or NONE
   * @param linkedNode the node that it names, if it is a hard link that has a target; or NONE
   */
  public record Member(int number, MemberReader reader, int node, int linkedNode) {}

  private final ReadOptions options;
  private final PassWatch watch;
  private final Index index = new Index(ThreadLocalRandom.current().nextLong());
  private final List<String> aboutEnd = new ArrayList<>();
  private final Source plain;
  private final ArchiveScanner scanner;

  /** The archive's file, if it has one. Unlike a stream, it can be read a second time. */
  private final @Nullable Source file;

  /** What is read forwards, unless the pass has to look ahead. */
  private final @Nullable StreamLayers layers;

  private @Nullable Source seekable;

  /** Reads the first block. Without {@code in}, the pass reads {@code file} by position. */
  private MemberPass(
      @Nullable InputStream in, @Nullable Source file, ReadOptions options, PassWatch watch)
      throws IOException {
    this.options = options;
    this.file = file;
    this.watch = watch;
    layers = in == null ? null : new StreamLayers(in, watch);
    index.tree().createRoot();
    try {
      Source raw = layers != null ? layers.plain() : Objects.requireNonNull(file);
      if (raw.read(0, ByteBuffer.allocate(1)) < 0) {
        throw options.failure(0, Fault.noBytes());
      }
      Compression compression;
      if (layers != null) {
        layers.unwrap();
        compression = layers.compression();
        plain = layers.plain();
      } else {
        compression = Sniffer.compression(raw);
        plain = watch.watching(seekable(), compression != Compression.NONE);
      }
      if (file == null || compression != Compression.NONE) {
        watch.limit();
      }
      Window window = layers != null ? Window.ofStream(plain) : new Window(plain);
      scanner = new ArchiveScanner(index, plain, window, compression, options);
      scanner.begin();
    } catch (IOException e) {
      IOException failure = behind(e);
      Closer.closeAfter(failure, this);
      throw failure;
    } catch (RuntimeException | Error e) {
      Closer.closeAfter(e, this);
      throw e;
    }
  }

  /** Takes over {@code file}. The thread that reads asks {@code cancelled} at every read. */
  public static MemberPass of(Source file, ReadOptions options, BooleanSupplier cancelled)
      throws IOException {
    InputStream in = options.looksAhead() ? null : new SourceStream(file, 0);
    return new MemberPass(in, file, options, new PassWatch(options, cancelled));
  }

  /** The same for a stream, which stays open. */
  public static MemberPass of(InputStream in, ReadOptions options, BooleanSupplier cancelled)
      throws IOException {
    if (options.looksAhead()) {
      return of(
          SpillStore.copyOf(in, options.tempSpace(), options.maxExpandedBytes(), cancelled),
          options,
          cancelled);
    }
    return new MemberPass(in, null, options, new PassWatch(options, cancelled));
  }

  private Source seekable() throws IOException {
    if (seekable == null) {
      Source raw = Objects.requireNonNull(file);
      seekable = Opener.plain(Sniffer.compression(raw), raw, options);
    }
    return seekable;
  }

  public TempSpace tempSpace() {
    return new LimitedSpace(options.tempSpace(), options.maxExpandedBytes());
  }

  /** Has {@code action} run before each read of a stream that has no bytes at hand. */
  public void beforeWaiting(Runnable action) {
    if (layers != null && file == null) {
      layers.beforeWaiting = action;
    }
  }

  /** Builds no tree and no table of members, so that memory does not grow. Call it first. */
  public void forgetMembers() {
    scanner.forgetMembers();
  }

  /** The tree and the members so far. */
  public Index index() {
    return index;
  }

  /** The next member, or null at the end blocks. It waits for no byte after those. */
  public @Nullable Member next() throws IOException {
    try {
      if (!scanner.next()) {
        IOException broken = broken();
        if (broken != null && !scanner.hasEndBlocks()) {
          throw broken;
        }
        return null;
      }
    } catch (IOException e) {
      throw behind(e);
    }
    MemberReader reader = scanner.reader();
    watch.used(reader.dataOffset() - reader.headerOffset() + (-reader.size() & (Blocks.SIZE - 1)));
    return new Member(index.members().count() - 1, reader, scanner.node(), scanner.linkedNode());
  }

  /**
   * Reads what follows the last member: to the end of the stream, verifying every checksum; or,
   * under {@code stopAtEnd}, only to a checksum that has already arrived.
   */
  public void finish() throws IOException {
    watch.pastEnd();
    try {
      aboutEnd.addAll(scanner.finish());
      if (layers != null && !options.stopAtEnd()) {
        layers.readToEnd();
      } else if (layers != null && layers.compression() != Compression.NONE) {
        verifyArrived(layers);
      }
    } catch (IOException e) {
      throw behind(e);
    }
    IOException broken = broken();
    if (broken != null && !options.stopAtEnd()) {
      aboutEnd.add("the input failed after the end of the archive: " + broken);
    }
  }

  private static void verifyArrived(StreamLayers layers) throws IOException {
    try {
      layers.readArrived(TO_CHECKSUM);
    } catch (CorruptStreamException e) {
      if (e.kind() == Fault.Kind.DAMAGED) {
        throw e; // otherwise the rest is still under way, or is the sender's next message
      }
    }
  }

  private @Nullable IOException broken() {
    return layers == null ? null : layers.broken();
  }

  /** What really ended the pass: the layers above see a broken stream as one that is cut. */
  private IOException behind(IOException failure) {
    IOException first = watch.stopped() != null ? watch.stopped() : broken();
    if (first != null) {
      return first;
    }
    return failure instanceof Fault fault ? options.failure(index.end, fault) : failure;
  }

  /** What was odd about the archive so far. */
  public List<String> warnings() {
    List<String> all = index.warnings();
    all.addAll(aboutEnd);
    return List.copyOf(all);
  }

  /** The current member's content, to be read forwards. Damage is a TarFormatException. */
  public Source content(Member member) {
    MemberReader reader = member.reader;
    SparseMap sparse = reader.sparse();
    Source data =
        sparse != null
            ? sparse.expand(plain, reader.dataOffset())
            : new Slice(plain, reader.dataOffset(), reader.size());
    return new Source() {
      @Override
      public long size() {
        return reader.size();
      }

      @Override
      public int read(long position, ByteBuffer into) throws IOException {
        try {
          int count = data.read(position, into);
          watch.used(Math.max(0, count));
          return count;
        } catch (CorruptStreamException e) {
          throw behind(options.explained(reader.damage(reader.headerOffset(), e)));
        } catch (EOFException e) {
          throw behind(options.explained(reader.cutShort()));
        } catch (IOException e) {
          throw behind(e);
        }
      }
    };
  }

  /** Tells whether {@link #contentAgain} works. */
  public boolean canReadAgain() {
    return file != null;
  }

  /** The content of an earlier member. */
  public Source contentAgain(int member) throws IOException {
    MemberTable members = index.members();
    MemberReader reader = options.reader(new Window(seekable()), MemberReader.Listener.NONE);

    SparseMap sparse =
        members.is(member, MemberTable.IRREGULAR)
                && reader.read(members.headerOffset(member)) == MemberReader.Found.MEMBER
            ? reader.sparse()
            : null;
    return sparse != null
        ? sparse.expand(seekable(), members.dataOffset(member))
        : new Slice(seekable(), members.dataOffset(member), members.size(member));
  }

  @Override
  public void close() throws IOException {
    Closer.closeAll(layers, Objects.equals(seekable, file) ? null : seekable, file);
  }
}
