package io.github.tarfs.internal.archive;

import static io.github.tarfs.internal.base.Causes.withCause;

import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.internal.base.Fault;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.base.RefCount;
import io.github.tarfs.internal.base.Warnings;
import io.github.tarfs.internal.bytes.ArraySource;
import io.github.tarfs.internal.bytes.Buffers;
import io.github.tarfs.internal.bytes.Slice;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.Window;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.StaleSeekPointsException;
import io.github.tarfs.internal.format.Header;
import io.github.tarfs.internal.format.MemberReader;
import io.github.tarfs.internal.format.SparseMap;
import io.github.tarfs.internal.format.Times;
import io.github.tarfs.internal.index.CleanName;
import io.github.tarfs.internal.index.Index;
import io.github.tarfs.internal.index.MemberTable;
import io.github.tarfs.internal.index.Pages;
import io.github.tarfs.internal.location.ArchiveLocation;
import io.github.tarfs.internal.seek.Decompressed;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.FileSystemException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.apache.commons.io.function.IOSupplier;
import org.jspecify.annotations.Nullable;

/** One file of tar bytes with its index. It can grow by an append; a rewrite makes a new one. */
public class Archive {
  /** With a saved index, a member up to this size comes in the same read as its header. */
  private static final int READ_WITH_HEADER = 64 << 10;

  private final Source raw;
  private final RefCount rawUsers;
  private final Source plain;
  private final RefCount users;
  private final Compression compression;
  private final ArchiveLocation location;
  private final ReadOptions options;
  private final Index index;
  private final boolean restored;
  private volatile List<String> tailWarnings = List.of();
  private volatile @Nullable String passedOver;
  private volatile @Nullable Fault notSaved;
  private volatile boolean doubtful;

  /** Where the archive ended when its index was last saved, or -1. */
  private long savedEnd;

  private final IndexFit fit;

  /** The global records after so many global headers. Lookups mostly move forwards. */
  private record Globals(int count, Map<String, String> records) {}

  private volatile Globals globals = new Globals(0, Map.of());

  public Archive(
      Source raw,
      RefCount rawUsers,
      Source plain,
      Compression compression,
      ArchiveLocation location,
      ReadOptions options,
      Index index,
      @Nullable SavedIndex saved,
      IndexFit fit) {
    this.fit = fit;
    this.raw = raw;
    this.rawUsers = rawUsers;
    this.plain = plain;
    this.compression = compression;
    this.location = location;
    this.options = options;
    this.index = index;
    this.restored = saved != null;
    this.savedEnd = restored ? index.end : -1;
    this.users = rawUsers.within(plain.equals(raw) ? null : plain, saved);
  }

  public Index index() {
    return index;
  }

  public ArchiveLocation location() {
    return location;
  }

  /** The name of the archive that stores the member. */
  public String nameOfArchiveWith(int member) {
    return options.archive();
  }

  /** The file as it is stored. */
  public Source raw() {
    return raw;
  }

  /** The tar bytes, decompressed if need be. */
  public Source plain() {
    return plain;
  }

  public Compression compression() {
    return compression;
  }

  /** Those who keep the file open: the file system while this is current, and open readers. */
  public RefCount users() {
    return users;
  }

  /** Tells whether the member's name starts with {@code ./}, which an older index does not know. */
  public boolean isDotted(int member) throws IOException {
    MemberTable members = index.members();
    return members.is(member, MemberTable.DOTTED | MemberTable.UNDOTTED)
        ? members.is(member, MemberTable.DOTTED)
        : header(member).name().startsWith("./");
  }

  /** Tells whether decoding a header costs next to nothing. */
  public boolean hasCheapReads() {
    return compression == Compression.NONE && location.hasCheapReads();
  }

  void scan(Window window) throws IOException {
    ArchiveScanner scanner = new ArchiveScanner(index, plain, window, compression, options);
    if (hasCheapReads()) {
      scanner.allowThreads();
    }
    tailWarnings = scanner.run(globalsAt(index.end));
    doubtful = scanner.foundOnlyOtherBytes();
  }

  /**
   * Tells whether the file is an archive only in that it starts with zeros, as disk images do too.
   */
  public boolean isDoubtful() {
    return doubtful;
  }

  /** Adds what has been appended to the index. No other thread may use the index meanwhile. */
  public void extend() throws IOException {
    raw.refresh();
    scan(new Window(plain));
  }

  /** The same file under an index made afresh. */
  public Archive rescan() throws IOException {
    Archive scanned = new Loader(raw, rawUsers, location, options).load(false);
    scanned.notePassedOver("could not vouch for an answer");
    return scanned;
  }

  /** Tells whether every member in the index is known to be in this very file. */
  public boolean isConfirmed() {
    return fit == IndexFit.CONFIRMED
        && !(plain instanceof HealingStream stream && stream.isOtherArchive());
  }

  /**
   * Fails unless the index can be believed about what is not checked against a member's headers:
   * listings, attributes, links, and that a name is missing.
   *
   * @throws StaleIndexException if a scan is needed first
   */
  public void requireTrusted() {
    if (!isTrusted()) {
      throw new StaleIndexException("the saved index may have been made from another file");
    }
  }

  /** Tells whether {@link #requireTrusted} passes. */
  public boolean isTrusted() {
    boolean suspect =
        plain instanceof HealingStream stream
            && (stream.isOtherArchive() || (stream.hasHealed() && fit != IndexFit.CONFIRMED));
    return !suspect && fit != IndexFit.UNVERIFIED;
  }

  /**
   * Fails unless the index is fit to base a change on: all in memory, and known to be this file's.
   *
   * @throws StaleIndexException if a scan is needed first
   */
  public void requireConfirmed() {
    requireTrusted();
    if (fit != IndexFit.CONFIRMED) {
      throw new StaleIndexException("only the archive's size and time vouch for the saved index");
    }
    index.sections().forEach(Pages::load);
  }

  /** Warns of a scan that a published index should have saved, since no scan will renew that. */
  void notePassedOver(String why) {
    if (options.publishedIndex() != null) {
      passedOver =
          "the index at " + options.publishedIndex() + " " + why + ", so the archive was scanned";
    }
  }

  boolean isSaved() {
    return savedEnd == index.end;
  }

  /** Notes that the saved index already holds all that this one does. */
  void markSaved() {
    savedEnd = index.end;
  }

  /** Saves the index if one is kept and it has grown. The archive can do without, so this warns. */
  public void saveIndex() {
    Path path = options.savedIndex();
    boolean healed = plain instanceof HealingStream stream && stream.hasHealed();
    if (path == null
        || (isSaved() && !healed)
        || fit != IndexFit.CONFIRMED
        || options.salvage()
        || location.stamp().isMissing()) {
      return;
    }
    try {
      SavedIndex.write(
          path,
          location,
          Loader.origin(raw, compression, location, options),
          index,
          plain instanceof Decompressed stream ? stream : null);
      markSaved();
      notSaved = null;
    } catch (IOException | RuntimeException e) {
      notSaved =
          new Fault(
              Fault.Kind.INDEX_NOT_SAVED, "the index could not be saved to " + path + ": " + e);
    }
  }

  public List<String> warnings() {
    List<String> all = index.warnings();
    all.addAll(tailWarnings);
    String aboutIndex = passedOver;
    if (aboutIndex != null) {
      all.add(aboutIndex);
    }
    return new Warnings(all, notSaved);
  }

  /** The global pax records that apply to a member at {@code offset}. */
  public Map<String, String> globalsAt(long offset) throws IOException {
    Globals known = globals;
    if (known.count > 0 && index.globalStart(known.count - 1) >= offset) {
      known = new Globals(0, Map.of());
    }
    while (known.count < index.globalCount() && index.globalStart(known.count) < offset) {
      MemberReader reader = options.reader(new Window(plain), MemberReader.Listener.NONE);
      reader.setGlobals(known.records);
      if (reader.read(index.globalStart(known.count)) != MemberReader.Found.GLOBAL) {
        throw changed();
      }
      known = new Globals(known.count + 1, reader.globals());
      globals = known;
    }
    return known.records;
  }

  /** Decodes a member's headers. */
  public Header header(int member) throws IOException {
    return checkingSeekPoints(() -> readHeader(member));
  }

  /** Seek points that fail for good are a stale index, which a scan mends. */
  private static <T> T checkingSeekPoints(IOSupplier<T> read) throws IOException {
    try {
      return read.get();
    } catch (StaleSeekPointsException e) {
      throw new StaleIndexException("the saved index was made from another file", e);
    }
  }

  private Header readHeader(int member) throws IOException {
    Window window = new Window(plain);
    if (restored) {
      verify(window, member);
    }
    long offset = index.members().headerOffset(member);
    MemberReader reader = options.reader(window, MemberReader.Listener.NONE);
    reader.setGlobals(globalsAt(offset));
    if (reader.read(offset) != MemberReader.Found.MEMBER
        || reader.dataOffset() != index.members().dataOffset(member)) {
      throw changed();
    }
    return reader.header();
  }

  /** The error for an archive that someone else has changed. */
  public FileSystemException changed() {
    return ArchiveLocation.changed(options.archive());
  }

  /** Fails unless the member's headers are where a saved index says, and what it says. */
  void verify(Window window, int member) throws IOException {
    MemberTable members = index.members();
    verify(
        member, Fingerprints.of(window, members.headerOffset(member), members.dataOffset(member)));
  }

  private void verify(int member, int fingerprint) {
    if (fingerprint != index.fingerprint(member)) {
      throw new StaleIndexException("a member is not where the saved index says");
    }
  }

  /** Fails if another program has written over the member, whose last name is {@code leaf}. */
  public void requireInPlace(int member, byte @Nullable [] leaf) throws IOException {
    if (restored || compression != Compression.NONE) {
      return; // checksums guard every read
    }
    Header header;
    try {
      header = header(member);
    } catch (TarFormatException e) {
      throw withCause(changed(), e);
    }
    CleanName name = CleanName.of(Keys.of(header.name()));
    if (header.size() != index.members().size(member)
        || Times.nanos(header.metadata().modified()) != index.members().modifiedNanos(member)
        || (leaf != null
            && !Arrays.equals(
                name.bytes(), name.leafStart(), name.length(), leaf, 0, leaf.length))) {
      throw changed();
    }
  }

  /** Where a file's holes are, or null if it is stored whole. */
  public @Nullable SparseMap sparseMap(int member) throws IOException {
    return index.members().is(member, MemberTable.IRREGULAR) ? header(member).sparse() : null;
  }

  /** A member's content; empty unless it is a file. */
  public Source content(int member) throws IOException {
    MemberTable members = index.members();
    long data = members.dataOffset(member);
    long size = members.size(member);
    SparseMap sparse = sparseMap(member);
    if (sparse != null) {
      return sparse.expand(plain, data);
    }
    return restored
        ? checkingSeekPoints(() -> verifiedContent(member, data, size))
        : new Slice(plain, data, size);
  }

  private Source verifiedContent(int member, long data, long size) throws IOException {
    long start = index.members().headerOffset(member);
    if (data - start + size > READ_WITH_HEADER) {
      verify(new Window(plain), member);
      return new Slice(plain, data, size);
    }
    byte[] bytes = new byte[(int) (data - start + size)];
    if (plain.readUpTo(start, ByteBuffer.wrap(bytes)) < bytes.length) {
      throw new StaleIndexException("the archive ends before a member of the saved index");
    }
    verify(member, Buffers.crc32c(bytes, 0, (int) (data - start)));
    return new Slice(new ArraySource(bytes), data - start, size);
  }
}
