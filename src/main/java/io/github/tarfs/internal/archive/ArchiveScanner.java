package io.github.tarfs.internal.archive;

import static io.github.tarfs.internal.base.Causes.withCause;

import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.internal.base.Fault;
import io.github.tarfs.internal.base.Option;
import io.github.tarfs.internal.base.Scale;
import io.github.tarfs.internal.bytes.ForwardSource;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.Window;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.CorruptStreamException;
import io.github.tarfs.internal.format.AppendMarker;
import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.format.MemberReader;
import io.github.tarfs.internal.index.Arena;
import io.github.tarfs.internal.index.CleanName;
import io.github.tarfs.internal.index.Index;
import io.github.tarfs.internal.index.NameTree;
import io.github.tarfs.internal.index.StoredNames;
import io.github.tarfs.internal.index.TreeBuilder;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.FileSystemException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One pass over the members from where an index ends, to the end of the archive.
 *
 * <p>It takes no lock, so another writer may be appending. That writer's first block comes last and
 * its marker outlasts it. So whatever is odd about the end is explained by a marker, or has changed
 * when it is read again after looking for one, or is really there.
 */
public final class ArchiveScanner implements MemberReader.Listener {
  /** How far past the end blocks a reader looks for other bytes. A writer looks at all of them. */
  private static final int TAIL_LOOKAHEAD = 16 << 20;

  /** One look could fall between a writer's rollback and its next try at the same bytes. */
  private static final int LOOKS = 2;

  /** After so many entries, it is decided anew whether to read ahead. */
  private static final int STRETCH = 1 << 14;

  /** What pixz puts after the end blocks begins so: a list of where the members are. */
  private static final byte[] PIXZ_INDEX = HexFormat.of().parseHex("a64c322ed614aedb");

  private enum State {
    BETWEEN,
    AT_MEMBER,
    /** A stream has come to a zero block, and {@link #finish} is to look at what follows. */
    AT_ZEROS,
    ENDED
  }

  private final Index index;
  private final Source source;
  private final Compression compression;

  /** Whether the source cannot go back, so that a member is handed out before its end is seen. */
  private final boolean forward;

  /** Whether a writer may be changing the bytes. */
  private final boolean live;

  private final ReadOptions options;
  private final Window window;
  private final MemberReader reader;
  private final TreeBuilder builder;
  private final List<String> tailWarnings = new ArrayList<>();
  private final Leftovers leftovers;
  private @Nullable StoredNames unplaced;
  private long position;
  private int node = NameTree.NONE;
  private State state = State.BETWEEN;
  private boolean onlyOtherBytes;
  private boolean endedEarly;
  private boolean streamFailed;
  private boolean allowsTrailer;
  private boolean forgets;
  private boolean allowsThreads;
  private @Nullable ScanAhead ahead;
  private ScanAhead.@Nullable Guess lastGuess;

  // Where the stretch starts that tells whether reading ahead pays.
  private long stretchStart;
  private long stretchEntries;

  /** Where the latest header that was found starts, or -1. */
  private long lastHeader = -1;

  public ArchiveScanner(
      Index index, Source source, Window window, Compression compression, ReadOptions options) {
    this.index = index;
    this.source = source;
    this.window = window;
    this.compression = compression;
    this.forward = source instanceof ForwardSource;
    this.live = compression == Compression.NONE && !forward;
    this.options = options;
    this.reader = options.reader(window, this);
    this.builder = new TreeBuilder(index, reader::warn);
    this.leftovers = new Leftovers(source, options);
    this.position = index.end;
    this.stretchStart = position;
    this.stretchEntries = index.entries;
  }

  @Override
  public void warning(String message) {
    index.warn(message);
  }

  @Override
  public void global(long from, long to) {
    stopThreads(); // they read under the earlier records
    if (!forgets) {
      index.addGlobal(from, to);
    }
  }

  /** Has the names put in {@code names} instead of in the tree. */
  public void listIn(StoredNames names) {
    this.unplaced = names;
  }

  /** Has the members counted, and no more. */
  void forgetMembers() {
    forgets = true;
  }

  /** Takes other bytes after the end blocks for granted. */
  public void allowTrailer() {
    allowsTrailer = true;
  }

  /** Lets {@link #run} use other cores. The source must be plain, and cheap to read. */
  void allowThreads() {
    allowsThreads = true;
  }

  /** Scans, and returns the warnings about how the archive ends. */
  public List<String> run(Map<String, String> globals) throws IOException {
    reader.setGlobals(globals);
    try {
      begin();
      while (next()) {
        if (allowsThreads && index.entries - stretchEntries >= Scale.of(STRETCH)) {
          decideOnThreads();
        }
      }
      return finish();
    } finally {
      stopThreads();
      window.clear();
    }
  }

  private void decideOnThreads() throws IOException {
    if (!ScanAhead.pays(index.entries - stretchEntries, position - stretchStart)) {
      stopThreads();
    } else if (ahead == null) {
      ahead = ScanAhead.of(source, position, options, reader.globals());
    }
    stretchStart = position;
    stretchEntries = index.entries;
  }

  private void stopThreads() {
    if (ahead != null) {
      ahead.close();
      ahead = null;
    }
  }

  /** Fails if the source is no tar archive. */
  void begin() throws IOException {
    try {
      if (position == 0 && !options.salvage()) {
        Sniffer.requireTar(source, window, compression, live);
      }
    } catch (Fault e) {
      throw options.failure(0, e);
    }
  }

  /** Adds the next member to the index, and tells whether there was one. */
  boolean next() throws IOException {
    try {
      if (state == State.AT_MEMBER) {
        state = State.BETWEEN;
        if (forward) {
          requireWhole();
          advance();
        }
      }
      while (state == State.BETWEEN) {
        if (!step() && state == State.BETWEEN) {
          state = State.ENDED;
        }
        if (index.entries > options.maxEntries()) {
          String limit = Option.MAX_ENTRIES.bare() + " = " + options.maxEntries();
          throw pastLimit("the archive has more than " + limit + " entries");
        }
      }
    } catch (CorruptStreamException e) {
      salvageFrom(e);
    } catch (Arena.Full e) {
      throw withCause(pastLimit("the names exceed the limit of 8 GiB"), e);
    } catch (TarFormatException e) {
      requireNotRetracted();
      throw options.explained(e);
    }
    if (state == State.AT_MEMBER) {
      return true;
    }
    requireNotRetracted();
    builder.finish();
    AbsentPart absent = options.absentPart();
    if (endedEarly && absent != null && absent.certain() && !options.salvage()) {
      throw options.failure(position, MemberReader.ends("without its end blocks"));
    }
    return false;
  }

  /** The headers of the member that {@link #next} has found. */
  MemberReader reader() {
    return reader;
  }

  /** Its place in the tree, or NONE. */
  int node() {
    return node;
  }

  int linkedNode() {
    return builder.linkedNode();
  }

  /** Tells whether {@link #next} has come to both end blocks of a stream. */
  boolean hasEndBlocks() throws IOException {
    return state == State.AT_ZEROS && window.has(position + Blocks.END_SIZE - 1);
  }

  /** Reads what follows the last member, and returns the warnings about how the archive ends. */
  List<String> finish() throws IOException {
    try {
      if (state == State.AT_ZEROS) {
        passZeros();
      }
      if (!live && !forward && !streamFailed) {
        source.size(); // the stream's last checksum comes after the end blocks
      }
    } catch (CorruptStreamException e) {
      salvageFrom(e);
    }
    try {
      if (options.salvage() && index.end == 0 && live) {
        Sniffer.requireTar(source, window, compression, true);
      } else if (options.salvage() && index.end == 0) {
        Sniffer.refuseKnownOther(source, compression);
      }
    } catch (Fault e) {
      throw options.failure(0, e);
    }
    AbsentPart absent = options.absentPart();
    if (endedEarly && absent != null) {
      tailWarnings.add(absent.problem());
    }
    return tailWarnings;
  }

  private void salvageFrom(CorruptStreamException fault) throws TarFormatException {
    if (!options.salvage()) {
      throw options.explained(reader.damage(position, fault));
    }
    tailWarnings.add("at byte " + position + ": " + fault.problem());
    endedEarly = fault.kind() == Fault.Kind.CUT;
    streamFailed = true;
    state = State.ENDED;
  }

  /** A commit that fails at its last step shows its members, and then clears them in order. */
  private void requireNotRetracted() throws IOException {
    if (live && lastHeader >= 0 && !Blocks.isHeader(freshBlock(lastHeader))) {
      throw new RetractedException(options.archive());
    }
  }

  /** Members that the scan has found are gone again, so it must start over with a new index. */
  static final class RetractedException extends FileSystemException {
    private static final long serialVersionUID = 1L;

    RetractedException(String archive) {
      super(archive, null, "the archive changed while it was read; open it again");
    }
  }

  private @Nullable AppendMarker freshMarker(long from) throws IOException {
    source.refresh();
    return AppendMarker.find(source, from);
  }

  private byte[] freshBlock(long at) throws IOException {
    source.refresh();
    byte[] block = new byte[Blocks.SIZE];
    source.readUpTo(at, ByteBuffer.wrap(block));
    return block;
  }

  /** Tells whether the scan found zeros, and then something that is no tar header. */
  boolean foundOnlyOtherBytes() {
    return onlyOtherBytes;
  }

  private TarFormatException pastLimit(String problem) {
    return new TarFormatException(options.archive(), position, null, problem);
  }

  private boolean step() throws IOException {
    ScanAhead.Guess guess = ahead == null ? null : ahead.at(position);
    if (guess != null) {
      return addGuess(guess);
    }
    lastGuess = null;
    try {
      return switch (reader.read(position)) {
        case MEMBER -> addMember();
        case GLOBAL -> advance();
        case STRAY_HEADERS -> passStrayHeaders();
        case ZERO_BLOCK -> forward ? stopAtZeros() : passZeros();
        case END_OF_INPUT -> missingEnd();
      };
    } catch (TarFormatException e) {
      if (e.getOffset() > position || Blocks.isHeader(reader.block())) {
        lastHeader = position;
      } else if (live) {
        // This may be the first block of a commit, caught half written.
        AppendMarker marker = freshMarker(position);
        if (marker != null && marker.start() == position) {
          return unfinishedAppend();
        } else if (!Arrays.equals(reader.block(), freshBlock(position))) {
          return readAgain();
        }
      }
      // A failure with no fault comes from the archive that this one lies in.
      if (!options.salvage() || Fault.of(e) == null) {
        throw e;
      }
      noteSalvaged(e);
      return findNextHeader(Math.max(position, e.getOffset()) + Blocks.SIZE, -1);
    }
  }

  private boolean readAgain() {
    source.refresh();
    window.clear();
    return true;
  }

  private boolean unfinishedAppend() {
    tailWarnings.add("an unfinished append follows the end of the archive at byte " + position);
    return false;
  }

  private boolean passStrayHeaders() {
    index.warn(
        "at byte "
            + position
            + ": a pax header or long name has no member after it, and is ignored");
    return advance();
  }

  private void noteSalvaged(TarFormatException damage) {
    Fault fault = Objects.requireNonNull(Fault.of(damage));
    endedEarly |= fault.kind() == Fault.Kind.CUT;
    String member = damage.getMember() == null ? "" : "member " + damage.getMember() + " ";
    index.warn(
        member + "at byte " + damage.getOffset() + ": " + fault.problem() + "; it is left out");
  }

  private boolean addMember() throws IOException {
    lastHeader = position;
    int fingerprint = options.hasIndex() ? Fingerprints.of(window, reader) : 0;
    if (forward) {
      return place(); // looking for the end of the data would take a stream past it
    } else if (options.salvage() && !reader.isWhole()) {
      // Nothing can follow, and headers inside the data would be those of a nested archive.
      noteSalvaged(reader.cutShort());
      return false;
    }
    requireWhole();
    place();
    addFingerprint(fingerprint);
    return advance();
  }

  private boolean addGuess(ScanAhead.Guess guess) {
    int previous =
        lastGuess != null && lastGuess.table() == guess.table() ? lastGuess.member() : -1;
    lastGuess = guess;
    int member = index.members().copy(guess.table(), guess.member(), previous);
    node = builder.add(member, guess.name(), null, NameTree.NONE);
    state = State.AT_MEMBER;
    addFingerprint(guess.fingerprint());
    return advanceTo(guess.end());
  }

  private void addFingerprint(int fingerprint) {
    if (options.hasIndex()) {
      index.fingerprints.putInt(index.fingerprints.grow(Integer.BYTES), fingerprint);
    }
  }

  private void requireWhole() throws IOException {
    if (!reader.isWhole()) {
      throw reader.cutShort();
    }
  }

  private boolean place() throws IOException {
    if (forgets) {
      CleanName name = TreeBuilder.nameOf(reader);
      reader.fields().warnOfInvalidNumbers();
      if (name.hadDotDot()) {
        reader.warn("its name holds '..'");
      }
      index.entries++;
    } else if (unplaced != null) {
      unplaced.add(reader);
      index.members().add(reader);
      index.entries++;
    } else {
      node = builder.add(reader);
    }
    state = State.AT_MEMBER;
    return true;
  }

  private boolean stopAtZeros() throws IOException {
    state = State.AT_ZEROS;
    hasEndBlocks(); // waits for the second
    return false;
  }

  private boolean advance() {
    return advanceTo(reader.nextOffset());
  }

  private boolean advanceTo(long next) {
    lastHeader = position;
    position = next;
    index.end = position;
    return true;
  }

  private boolean missingEnd() throws IOException {
    source.refuseTrailer();
    endedEarly = position > 0;
    int count = index.members().count();
    if (lastHeader < 0 && count > 0) {
      lastHeader = index.members().headerOffset(count - 1); // it may have been cut off just now
    }
    if (position > 0) {
      tailWarnings.add("the end-of-archive blocks are missing at byte " + position);
    }
    return false;
  }

  /** Deals with a zero block, and tells whether members follow it. */
  private boolean passZeros() throws IOException {
    long zeros = position;
    boolean readOn = options.looksAhead();
    int ahead = forward && options.stopAtEnd() ? Blocks.END_SIZE : TAIL_LOOKAHEAD;
    long limit = readOn ? Long.MAX_VALUE : zeros + ahead;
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
    for (int look = 0; look < LOOKS && live; look++) {
      AppendMarker marker = freshMarker(zeros);
      if (marker != null && marker.start() <= zeros) {
        return unfinishedAppend();
      } else if (Blocks.isZero(block)
          || !Arrays.equals(block, freshBlock(next))
          || !Blocks.isZero(freshBlock(zeros))) {
        return readAgain();
      }
    }
    for (long past; readOn && (past = pastLeftovers(zeros, next)) > next; ) {
      other = window.skipZeros(past, Long.MAX_VALUE);
      if (!window.has(other)) {
        return false;
      }
      next = other & -Blocks.SIZE;
      Arrays.fill(block, (byte) 0);
      window.copy(next, block);
    }
    boolean header = Blocks.isHeader(block);
    if (options.ignoreZeros() && (header || Blocks.hasMagic(block))) {
      position = next;
      return true;
    }
    if (options.salvage() && !(header && next >= zeros + Blocks.END_SIZE)) {
      index.warn("at byte " + zeros + ": zeros stand where a header should");
      return findNextHeader(next, zeros);
    }
    onlyOtherBytes = index.end == 0 && !header;
    if (!allowsTrailer && !isPixzIndex(block)) {
      String advice = "; they start with a tar header, which " + Option.IGNORE_ZEROS + " reads";
      tailWarnings.add(
          "bytes follow the end of the archive, at byte " + other + (header ? advice : ""));
    }
    return false;
  }

  private boolean isPixzIndex(byte[] block) {
    return compression == Compression.XZ && Arrays.mismatch(block, PIXZ_INDEX) == PIXZ_INDEX.length;
  }

  private long pastLeftovers(long zeros, long at) throws IOException {
    long past = leftovers.skip(zeros, at);
    if (past > at) {
      index.warn("an unfinished append, which is left out, ends at byte " + past);
    }
    return past;
  }

  /** Moves to the next header. {@code lastZeros} is the zero block just passed, or -1. */
  private boolean findNextHeader(long from, long lastZeros) throws IOException {
    byte[] block = new byte[Blocks.SIZE];
    long zeros = lastZeros;
    position = from;
    while (window.copy(position, block) == Blocks.SIZE) {
      long next = position + Blocks.SIZE;
      if (Blocks.isZero(block)) {
        zeros = position;
      } else if (Blocks.isHeader(block)) {
        next = zeros < 0 ? position : pastLeftovers(zeros, position);
        if (next == position) {
          return true;
        }
      }
      position = next;
    }
    return false;
  }
}
