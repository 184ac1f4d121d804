package io.github.tarfs.internal.archive;

import static io.github.tarfs.internal.base.Causes.withCause;

import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.bytes.ForwardSource;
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
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import org.apache.commons.io.input.CloseShieldInputStream;
import org.jspecify.annotations.Nullable;

/**
 * One pass over an archive that hands out each member with its content as it comes, and builds the
 * same tree as opening does. A stream needs no temporary space for it, except under {@code
 * ignoreZeros} or {@code salvage}, which have to look ahead.
 */
public final class MemberPass implements Closeable {
  /** Takes the members in stored order. */
  public interface Visitor {
    void visit(Member member) throws IOException;
  }

  interface Hook {
    void placed(MemberReader reader, int node, int linkedNode) throws IOException;
  }

  /**
   * The member that the pass is at.
   *
   * @param node its place in the tree, or NONE
   * @param linkedNode the node that it names, if it is a hard link that has a target; or NONE
   */
  public record Member(int number, MemberReader reader, int node, int linkedNode) {}

  private final ReadOptions options;
  private boolean dotted;
  private final Index index = new Index(ThreadLocalRandom.current().nextLong());

  /** The archive's file, if it has one. Unlike a stream, it can be read a second time. */
  private final @Nullable Source file;

  /** What has been opened, the latest first. */
  private final Deque<Closeable> opened = new ArrayDeque<>();

  /** The layers of compression that are read forwards, the innermost first. */
  private final Deque<Source> streams = new ArrayDeque<>();

  private @Nullable Source plain;
  private @Nullable Source seekable;
  private Compression compression = Compression.NONE;
  private final List<String> warnings = new ArrayList<>();

  private MemberPass(ReadOptions options, @Nullable Source file) {
    this.options = options;
    this.file = file;
    index.tree().createRoot();
  }

  /** Takes over {@code file}. */
  public static MemberPass of(Source file, ReadOptions options) throws IOException {
    MemberPass pass = new MemberPass(options, file);
    pass.opened.push(file);
    return pass.start(new SourceStream(file, 0));
  }

  /** Leaves {@code in} open. */
  public static MemberPass of(InputStream in, ReadOptions options) throws IOException {
    if (looksAhead(options)) {
      return of(SpillStore.copyOf(in, options.tempSpace(), options.maxExpandedBytes()), options);
    }
    return new MemberPass(options, null).start(CloseShieldInputStream.wrap(in));
  }

  private static boolean looksAhead(ReadOptions options) {
    return options.ignoreZeros() || options.salvage();
  }

  private MemberPass start(InputStream raw) throws IOException {
    try {
      plain = looksAhead(options) ? seekable() : unwrapped(new ForwardSource(raw));
      if (!options.salvage()) {
        Sniffer.requireTar(firstBlock(plain), compression);
      }
      return this;
    } catch (CorruptStreamException | NotTarException e) {
      Closer.closeAfter(e, this);
      throw withCause(
          new TarFormatException(options.archive(), 0, null, String.valueOf(e.getMessage())), e);
    } catch (Throwable e) {
      Closer.closeAfter(e, this);
      throw e;
    }
  }

  private static byte[] firstBlock(Source source) throws IOException {
    byte[] block = new byte[Blocks.SIZE];
    source.readUpTo(0, ByteBuffer.wrap(block));
    return block;
  }

  /** The bytes inside all layers of compression. */
  private Source unwrapped(ForwardSource raw) throws IOException {
    ForwardSource source = raw;
    while (streams.size() < Sniffer.MOST_LAYERS) {
      Compression found = Sniffer.compression(source);
      if (found == Compression.NONE) {
        break;
      }
      compression = streams.isEmpty() ? found : compression;
      source = new ForwardSource(found.decompress(source.asStream()));
      opened.push(source);
      streams.push(source);
    }
    return source;
  }

  private Source seekable() throws IOException {
    if (seekable == null) {
      Source raw = Objects.requireNonNull(file);
      compression = Sniffer.compression(raw);
      if (compression == Compression.NONE) {
        seekable = raw;
      } else {
        seekable = NestedCompression.open(compression, raw, options);
        opened.push(seekable);
      }
    }
    return seekable;
  }

  public TempSpace tempSpace() {
    return options.tempSpace();
  }

  /** Tells whether the first member's name starts with "./". */
  public boolean isDotted() {
    return dotted;
  }

  /** The tree and the members so far. */
  public Index index() {
    return index;
  }

  /** Reads to the end of the archive and of its stream, verifying every checksum. */
  public void run(Visitor visitor) throws IOException {
    Source source = Objects.requireNonNull(plain);
    boolean forward = source instanceof ForwardSource;
    Window window = forward ? Window.ofStream(source) : new Window(source);
    ArchiveScanner scanner =
        new ArchiveScanner(
            index, source, window, forward || compression != Compression.NONE, options);
    scanner.announceTo(
        (reader, node, linkedNode) -> {
          if (index.members().count() == 1) {
            byte[] name = reader.name();
            dotted = name.length > 1 && name[0] == '.' && name[1] == '/';
          }
          try {
            visitor.visit(new Member(index.members().count() - 1, reader, node, linkedNode));
          } catch (IOException e) {
            throw new VisitorFailure(e);
          }
        });
    try {
      List<String> aboutEnd = scanner.run(Map.of());
      for (Source stream : streams) {
        stream.size(); // an outer checksum comes after the end of the inner stream
      }
      if (options.salvage() && index.end == 0) {
        Sniffer.refuseKnownOther(source, compression);
      }
      warnings.addAll(index.warnings());
      warnings.addAll(aboutEnd);
    } catch (VisitorFailure e) {
      throw e.failure;
    } catch (CorruptStreamException | NotTarException e) {
      throw withCause(
          new TarFormatException(
              options.archive(), index.end, null, String.valueOf(e.getMessage())),
          e);
    }
  }

  /** Carries a failure past the scanner, which would take some for damage to salvage from. */
  private static final class VisitorFailure extends RuntimeException {
    private static final long serialVersionUID = 1L;

    final IOException failure;

    VisitorFailure(IOException failure) {
      super(null, null, false, false);
      this.failure = failure;
    }
  }

  /** What was odd about the archive, once the pass is over. */
  public List<String> warnings() {
    return List.copyOf(warnings);
  }

  /** The current member's content, to be read forwards. Damage is a TarFormatException. */
  public Source content(Member member) {
    MemberReader reader = member.reader;
    Source source = Objects.requireNonNull(plain);
    SparseMap sparse = reader.sparse();
    Source data =
        sparse != null
            ? sparse.expand(source, reader.dataOffset())
            : new Slice(source, reader.dataOffset(), reader.size());
    return new Source() {
      @Override
      public long size() {
        return reader.size();
      }

      @Override
      public int read(long position, ByteBuffer into) throws IOException {
        try {
          return data.read(position, into);
        } catch (CorruptStreamException e) {
          throw reader.damage(reader.headerOffset(), e);
        } catch (EOFException e) {
          throw reader.cutShort();
        }
      }

      @Override
      public void close() {}
    };
  }

  /** Tells whether {@link #contentAgain} works. */
  public boolean canReadAgain() {
    return file != null;
  }

  /** The content of an earlier member. */
  public Source contentAgain(int member) throws IOException {
    MemberTable members = index.members();
    MemberReader reader =
        new MemberReader(
            new Window(seekable()),
            options.archive(),
            options.charset(),
            MemberReader.Listener.NONE);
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
    Closer.closeAll(List.copyOf(opened));
  }
}
