package io.github.tarfs.internal.archive;

import io.github.tarfs.internal.base.Pipeline;
import io.github.tarfs.internal.base.Scale;
import io.github.tarfs.internal.bytes.Buffers;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.Window;
import io.github.tarfs.internal.format.AppendMarker;
import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.format.MemberReader;
import io.github.tarfs.internal.index.CleanName;
import io.github.tarfs.internal.index.Index;
import io.github.tarfs.internal.index.MemberTable;
import io.github.tarfs.internal.index.TreeBuilder;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.jspecify.annotations.Nullable;

/**
 * Has other cores read the members that lie ahead of a scan. Each guesses at a header in its range
 * and follows the chain from there. What is read at an offset depends only on the bytes and the
 * global records, so a guess counts exactly when the scan arrives at its offset. Whatever could
 * bring a warning or an error is left to the scan.
 */
final class ScanAhead implements AutoCloseable {
  private static final int THREADS = Math.min(8, Runtime.getRuntime().availableProcessors());
  private static final int RANGE = 4 << 20;
  private static final int READ = 256 << 10;

  /** A shorter scan is over before threads have paid. */
  private static final int LEAST_RANGES = 8;

  /** Among fewer members a scan mostly seeks, which costs it little. */
  private static final int LEAST_MEMBERS = 1024;

  /** How far into a range a header is looked for, and how far before the file's end ranges stop. */
  private static final int MARGIN = 64 << 10;

  /** A member that was read ahead, as number {@code member} of {@code table}. */
  record Guess(
      long start, long end, MemberTable table, int member, CleanName name, int fingerprint) {}

  private final Source source;
  private final ReadOptions options;
  private final Map<String, String> globals;
  private final long limit;
  private final int rangeSize = Scale.of(RANGE);
  private final Pipeline<List<Guess>> ranges = new Pipeline<>("scanner", THREADS, 2 * THREADS);
  private final Queue<ByteBuffer> buffers = new ConcurrentLinkedQueue<>();
  private volatile boolean closed;

  // The ranges under way lie between these offsets.
  private long from;
  private long to;

  private List<Guess> guesses = List.of();
  private int next;

  private ScanAhead(Source source, ReadOptions options, Map<String, String> globals, long limit) {
    this.source = source;
    this.options = options;
    this.globals = globals;
    this.limit = limit;
    ranges.setInterruptible(false);
  }

  /** Tells whether so many members in so many bytes make it worth reading ahead. */
  static boolean pays(long members, long bytes) {
    return members * Scale.of(RANGE) >= Math.max(Scale.of(RANGE), bytes) * Scale.of(LEAST_MEMBERS);
  }

  /**
   * Null if little is left after {@code position}. Ranges are read in any order, so also if a
   * writer could change them: where an append is under way, or the file ends in many zeros.
   */
  static @Nullable ScanAhead of(
      Source source, long position, ReadOptions options, Map<String, String> globals)
      throws IOException {
    long size = source.size();
    long limit = size - Math.max(Scale.of(MARGIN), Blocks.RECORD_SIZE + Blocks.END_SIZE);
    if (THREADS == 1 || limit - position < (long) LEAST_RANGES * Scale.of(RANGE)) {
      return null;
    }
    byte[] tail = new byte[(int) (size - limit)];
    source.readUpTo(limit, ByteBuffer.wrap(tail));
    boolean settled =
        Buffers.firstNonZero(tail, 0, tail.length) >= 0
            && AppendMarker.find(source, limit) == null
            && source.size() == size;
    return settled ? new ScanAhead(source, options, globals, limit) : null;
  }

  /**
   * The member whose headers start at {@code position}, if it was read ahead. Only goes forwards.
   */
  @Nullable Guess at(long position) throws IOException {
    if (position >= from) {
      enter(position);
    }
    for (; next < guesses.size(); next++) {
      Guess guess = guesses.get(next);
      if (guess.start >= position) {
        return guess.start == position ? guess : null;
      }
    }
    return null;
  }

  private void enter(long position) throws IOException {
    next = 0;
    for (; from <= position && !ranges.isEmpty(); from += rangeSize) {
      guesses = ranges.take();
    }
    if (from <= position) {
      // The scan reads one range for itself, while the others begin.
      from = position + rangeSize;
      to = from;
    }
    // A header takes more room than what is kept of it.
    for (; to + rangeSize <= limit && ranges.reserve(rangeSize); to += rangeSize) {
      long start = to;
      ranges.add(rangeSize, () -> read(start));
    }
  }

  private List<Guess> read(long start) {
    ByteBuffer spare = buffers.poll();
    ByteBuffer buffer = spare != null ? spare : ByteBuffer.allocateDirect(READ);
    Window window = Window.ofFile(source);
    window.use(buffer);
    List<Guess> found = new ArrayList<>();
    try {
      follow(window, firstHeader(window, start), start + rangeSize, found);
    } catch (IOException e) {
      // If this was the true chain, the scan meets the fault too.
    }
    buffers.add(buffer);
    return found;
  }

  private static long firstHeader(Window window, long start) throws IOException {
    byte[] block = new byte[Blocks.SIZE];
    long at = start;
    while (at < start + MARGIN && window.copy(at, block) > 0 && !Blocks.isHeader(block)) {
      at += Blocks.SIZE;
    }
    return at;
  }

  private void follow(Window window, long first, long end, List<Guess> found) throws IOException {
    MemberTable table = new Index(0).members();
    Oddities oddities = new Oddities();
    MemberReader reader = options.reader(window, oddities);
    reader.setGlobals(globals);
    for (long at = first; at < end && !closed; at = reader.nextOffset()) {
      if (reader.read(at) != MemberReader.Found.MEMBER || reader.nextOffset() > limit) {
        return;
      }
      CleanName name = TreeBuilder.nameOf(reader);
      int member = table.add(reader);
      if (oddities.seen) {
        return;
      } else if (TreeBuilder.isPlain(reader, name)) {
        int fingerprint = options.hasIndex() ? Fingerprints.of(window, reader) : 0;
        found.add(new Guess(at, reader.nextOffset(), table, member, name, fingerprint));
      }
    }
  }

  private static final class Oddities implements MemberReader.Listener {
    boolean seen;

    @Override
    public void warning(String message) {
      seen = true;
    }

    @Override
    public void global(long from, long to) {
      seen = true;
    }
  }

  /** Returns once the threads are gone. None is interrupted in a read, which could close a file. */
  @Override
  public void close() {
    closed = true;
    ranges.awaitAll();
    ranges.close();
  }
}
