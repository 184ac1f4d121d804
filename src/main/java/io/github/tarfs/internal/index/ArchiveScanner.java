package io.github.tarfs.internal.index;

import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.internal.codec.CorruptStreamException;
import io.github.tarfs.internal.format.AppendMarker;
import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.format.MemberReader;
import io.github.tarfs.internal.format.Window;
import io.github.tarfs.internal.storage.Source;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** One pass over the members from where an index ends, to the end of the archive. */
final class ArchiveScanner implements MemberReader.Listener {
  /** How far past the end blocks a reader looks for other bytes. A writer looks at all of them. */
  private static final int TAIL_LOOKAHEAD = 16 << 20;

  private final Index index;
  private final Source source;
  private final boolean compressed;
  private final ReadOptions options;
  private final Window window;
  private final MemberReader reader;
  private final TreeBuilder builder;
  private final List<String> tailWarnings = new ArrayList<>();
  private long position;
  private boolean onlyOtherBytes;

  ArchiveScanner(
      Index index, Source source, Window window, boolean compressed, ReadOptions options) {
    this.index = index;
    this.source = source;
    this.window = window;
    this.compressed = compressed;
    this.options = options;
    this.reader = new MemberReader(window, options.archive(), options.charset(), this);
    this.builder = new TreeBuilder(index, reader);
    this.position = index.end;
  }

  @Override
  public void warning(String message) {
    index.warn(message);
  }

  @Override
  public void global(long from, long to) {
    index.addGlobal(from, to);
  }

  /** Scans, and returns the warnings about how the archive ends. */
  List<String> run(Map<String, String> globals) throws IOException {
    reader.setGlobals(globals);
    try {
      for (boolean more = true; more; ) {
        more = step();
        if (index.entries > options.maxEntries()) {
          throw pastLimit(
              "the archive has more than maxEntries = " + options.maxEntries() + " entries");
        }
      }
      if (compressed) {
        source.size(); // the stream's last checksum comes after the end blocks
      }
    } catch (CorruptStreamException e) {
      TarFormatException damage = reader.damage(position, String.valueOf(e.getMessage()));
      if (!options.salvage()) {
        throw (IOException) damage.initCause(e);
      }
      tailWarnings.add("at byte " + position + ": " + e.getMessage());
    } catch (Arena.Full e) {
      throw (IOException) pastLimit("the names exceed the limit of 8 GiB").initCause(e);
    }
    return tailWarnings;
  }

  /** Tells whether the scan found zeros, and then something that is no tar header. */
  boolean foundOnlyOtherBytes() {
    return onlyOtherBytes;
  }

  private TarFormatException pastLimit(String problem) {
    return new TarFormatException(options.archive(), position, null, problem);
  }

  private boolean step() throws IOException {
    try {
      return switch (reader.read(position)) {
        case MEMBER -> addMember();
        case GLOBAL -> advance();
        case ZERO_BLOCK -> passZeros();
        case END_OF_INPUT -> missingEnd();
      };
    } catch (TarFormatException e) {
      if (!options.salvage()) {
        throw e;
      }
      noteSalvaged(e);
      return findNextHeader(Math.max(position, e.getOffset()) + Blocks.SIZE);
    }
  }

  private void noteSalvaged(TarFormatException damage) {
    String reason = String.valueOf(damage.getReason());
    index.warn(reason.replace(MemberReader.SALVAGE_HINT, "; it is left out"));
  }

  private boolean addMember() throws IOException {
    int fingerprint = options.savedIndex() == null ? 0 : Fingerprints.of(window, reader);
    if (!reader.isWhole()) {
      TarFormatException cut =
          reader.damage(reader.headerOffset(), "the archive ends inside this member's data");
      if (!options.salvage()) {
        throw cut;
      }
      // Nothing can follow, and headers inside the data would be those of a nested archive.
      noteSalvaged(cut);
      return false;
    }
    builder.add();
    if (options.savedIndex() != null) {
      index.fingerprints.putInt(index.fingerprints.grow(Integer.BYTES), fingerprint);
    }
    return advance();
  }

  private boolean advance() {
    position = reader.nextOffset();
    index.end = position;
    return true;
  }

  private boolean missingEnd() {
    if (position > 0) {
      tailWarnings.add("the end-of-archive blocks are missing at byte " + position);
    }
    return false;
  }

  /** Deals with a zero block, and tells whether members follow it. */
  private boolean passZeros() throws IOException {
    long zeros = position;
    boolean readOn = options.ignoreZeros() || options.salvage();
    long limit = readOn ? Long.MAX_VALUE : zeros + TAIL_LOOKAHEAD;
    long other = window.skipZeros(zeros, limit);
    if (other == limit || !window.has(other)) {
      if (other < zeros + Blocks.END_SIZE) {
        tailWarnings.add("one of the two end-of-archive blocks is missing at byte " + zeros);
      }
      return false;
    }
    long next = other & -Blocks.SIZE;
    byte[] block = new byte[Blocks.SIZE];
    window.copy(next, block);
    AppendMarker marker = compressed ? null : AppendMarker.find(source, zeros);
    if (marker != null && marker.start() <= zeros) {
      tailWarnings.add("an unfinished append follows the end of the archive at byte " + zeros);
      return false;
    }
    boolean header = Blocks.isHeader(block);
    if (options.ignoreZeros() && (header || Blocks.hasMagic(block))) {
      position = next;
      return true;
    }
    if (options.salvage() && !(header && next >= zeros + Blocks.END_SIZE)) {
      index.warn("at byte " + zeros + ": zeros stand where a header should");
      return findNextHeader(next);
    }
    onlyOtherBytes = index.end == 0 && !header;
    tailWarnings.add(
        "bytes follow the end of the archive, at byte "
            + other
            + (header ? "; they start with a tar header, which the ignoreZeros option reads" : ""));
    return false;
  }

  private boolean findNextHeader(long from) throws IOException {
    byte[] block = new byte[Blocks.SIZE];
    for (position = from; window.copy(position, block) == Blocks.SIZE; position += Blocks.SIZE) {
      if (Blocks.isHeader(block)) {
        return true;
      }
    }
    return false;
  }
}
