package io.github.tarfs.internal.format;

import static io.github.tarfs.internal.base.Causes.withCause;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.internal.base.Fault;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.base.NameCharset;
import io.github.tarfs.internal.base.Option;
import io.github.tarfs.internal.bytes.Buffers;
import io.github.tarfs.internal.bytes.Window;
import java.io.IOException;
import java.util.Arrays;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reads the headers of one member at a time, and finds where its data lies. For one thread. */
public final class MemberReader {
  /** What stands at an offset. */
  public enum Found {
    MEMBER,
    /** A global pax header, with no member begun. */
    GLOBAL,
    /** Extended headers that the end of the archive follows, in place of their member. */
    STRAY_HEADERS,
    ZERO_BLOCK,
    END_OF_INPUT
  }

  /** Hears of what a read meets besides the member itself. */
  public interface Listener {
    Listener NONE = new Listener() {};

    default void warning(String message) {}

    /** A global pax header lies in this range, perhaps among a member's own headers. */
    default void global(long from, long to) {}
  }

  private static final byte[] NO_NAME = {};
  private static final int SHOWN_NAME_LENGTH = 300;

  private final Window window;
  private final String archive;
  private final Listener listener;
  private final MemberFields fields;

  private boolean keylessWarned;
  private boolean encodingWarned;
  private boolean incrementalWarned;
  private boolean decodingAgain;
  private long headerOffset;
  private long dataOffset;
  private long dataEnd;
  private long size;
  private byte[] name = NO_NAME;
  private EntryType type = EntryType.FILE;
  private boolean linkWithData;
  private @Nullable SparseMap sparse;

  public MemberReader(Window window, String archive, NameCharset charset, Listener listener) {
    this.window = window;
    this.archive = archive;
    this.listener = listener;
    this.fields = new MemberFields(charset, this::warnOfField);
  }

  /** The global pax records in effect. */
  public Map<String, String> globals() {
    return fields.globals;
  }

  public void setGlobals(Map<String, String> globals) {
    fields.globals = globals;
  }

  /** Reads what starts at {@code offset}. The member's data may yet prove to be missing. */
  public Found read(long offset) throws IOException {
    headerOffset = offset;
    name = NO_NAME;
    sparse = null;
    decodingAgain = false;
    fields.clear();
    long at = offset;
    try {
      while (true) {
        int count = window.copy(at, fields.block);
        if (count < Blocks.SIZE || !Blocks.isHeader(fields.block)) {
          return at > offset && isEnd(at, count)
              ? Found.STRAY_HEADERS
              : noHeader(count, at == offset);
        }
        dataOffset = at + Blocks.SIZE;
        if (!TypeFlags.isExtension(fields.flag())) {
          readMember();
          return Found.MEMBER;
        }
        readExtension(at);
        if (fields.flag() == TypeFlags.GLOBAL_PAX && at == offset) {
          return Found.GLOBAL;
        }
        at = nextOffset();
        if (at - offset > Limits.HEADER_BYTES) {
          throw new MalformedException("the headers of one member exceed the limit of 256 MiB");
        }
      }
    } catch (MalformedException e) {
      throw damage(at, e.fault);
    }
  }

  /** Tells the end blocks from a cut, and from a header that was zeroed before its data. */
  private boolean isEnd(long at, int count) throws IOException {
    byte[] second = new byte[Blocks.SIZE];
    window.copy(at + Blocks.SIZE, second);
    return count == Blocks.SIZE && Blocks.isZero(fields.block) && Blocks.isZero(second);
  }

  private Found noHeader(int count, boolean first) throws MalformedException {
    if (Buffers.firstNonZero(fields.block, 0, count) >= 0) {
      Arrays.fill(fields.block, count, Blocks.SIZE, (byte) 0);
      name = Blocks.hasMagic(fields.block) ? fields.nameKey() : NO_NAME;
      throw count < Blocks.SIZE
          ? new MalformedException(ends("inside a header"))
          : new MalformedException("wrong header checksum");
    }
    if (!first) {
      name = fields.nameKey();
      throw new MalformedException(ends("after an extended header, without its member"));
    }
    return count < Blocks.SIZE ? Found.END_OF_INPUT : Found.ZERO_BLOCK;
  }

  private void readExtension(long at) throws IOException, MalformedException {
    long length = Field.SIZE.number(fields.block);
    if (length < 0) {
      throw new MalformedException("an extended header has no valid size");
    }
    if (length > Limits.METADATA_BYTES) {
      throw new MalformedException(
          "a pax header or long name of " + length + " bytes exceeds the limit of 16 MiB");
    }
    byte[] bytes = new byte[(int) length];
    if (window.copy(dataOffset, bytes) < length) {
      throw new MalformedException(ends("inside an extended header"));
    }
    dataEnd = dataOffset + length;
    switch (fields.flag()) {
      case TypeFlags.LONG_NAME -> fields.longName = beforeNul(bytes);
      case TypeFlags.LONG_LINK -> fields.longLink = beforeNul(bytes);
      case TypeFlags.SOLARIS_ACL -> fields.solarisAcl = bytes;
      case TypeFlags.GLOBAL_PAX -> {
        fields.globals = Pax.merge(fields.globals, Pax.parse(bytes, this::warnOfKeylessRecord));
        listener.global(at, dataEnd);
      }
      default -> fields.records = Pax.parse(bytes, this::warnOfKeylessRecord);
    }
  }

  private void warnOfKeylessRecord() {
    if (!keylessWarned) {
      keylessWarned = true;
      listener.warning(
          "at byte "
              + headerOffset
              + ": a pax record is not of the form key=value; all such are ignored");
    }
  }

  private static byte[] beforeNul(byte[] bytes) {
    return Arrays.copyOf(bytes, Keys.indexOf(bytes, 0, '\0'));
  }

  private void readMember() throws IOException, MalformedException {
    name = fields.nameKey();
    if (name.length > Limits.PATH_BYTES + 1) { // a directory's slash does not count
      throw new MalformedException(Limits.PATH_TOO_LONG);
    }
    byte flag = fields.flag();
    String recordedSize = fields.record(Field.SIZE.label());
    long stored = recordedSize != null ? Pax.number(recordedSize) : Field.SIZE.number(fields.block);
    if (stored < 0 || stored > Limits.ARCHIVE_BYTES - dataOffset) {
      throw new MalformedException("its size is not a number between 0 and the limit of 4 PiB");
    }
    type = TypeFlags.typeOf(flag);
    // Before ustar, only the slash marked a directory.
    if (type == EntryType.FILE && name.length > 0 && name[name.length - 1] == '/') {
      type = EntryType.DIRECTORY;
    }
    fields.requireWithinLimits(type);
    dataEnd = dataOffset + (stored == 0 || carriesData(flag) ? stored : 0);
    linkWithData = type == EntryType.HARD_LINK && dataEnd > dataOffset;
    if (linkWithData) {
      type = EntryType.FILE;
    }
    size = type == EntryType.FILE ? stored : 0;
    if (type == EntryType.FILE && (flag == TypeFlags.GNU_SPARSE || !fields.records.isEmpty())) {
      readSparseMap(flag, stored);
    }
    if (!encodingWarned
        && !Keys.isAscii(name, 0, name.length)
        && NameCharset.hasEscapes(Keys.text(name))) {
      encodingWarned = true;
      warn(
          "its name, and perhaps others, is not "
              + fields.charsetName()
              + "; "
              + Option.ENCODING.slot()
              + " gives the charset");
    }
    String prefix = fields.prefixUnderGnuMagic();
    if (prefix != null) {
      warn(
          "it has the path prefix '"
              + Keys.printable(prefix)
              + "' in a GNU header, as Go wrote it before 1.8; like GNU tar, tarfs ignores it");
    }
    if (type == EntryType.DIRECTORY
        && !incrementalWarned
        && (flag == TypeFlags.GNU_DUMP_DIRECTORY || fields.records.containsKey("GNU.dumpdir"))) {
      incrementalWarned = true;
      listener.warning(
          "this is a GNU incremental archive; tarfs does not apply the deletions and renames that"
              + " it may record, as tar --incremental does");
    }
    if (flag == TypeFlags.GNU_CONTINUED) {
      warn("it continues a file from another volume, so only a part is here");
    }
  }

  /**
   * A size on a link or directory is usually the size of the file itself, with no data behind it,
   * but pax allows data there. What follows tells which.
   */
  private boolean carriesData(byte flag) throws IOException {
    if (type == EntryType.FILE || flag == TypeFlags.GNU_DUMP_DIRECTORY) {
      return true;
    }
    byte[] next = new byte[Blocks.SIZE];
    window.copy(dataOffset, next);
    return !Blocks.isZero(next) && !Blocks.isHeader(next) && !Blocks.hasMagic(next);
  }

  private void readSparseMap(byte flag, long stored) throws IOException, MalformedException {
    Map<String, String> records = fields.records;
    String major = records.getOrDefault(Pax.SPARSE_MAJOR, "0");
    String realSize = records.getOrDefault(Pax.SPARSE_REAL_SIZE, records.get(Pax.SPARSE + "size"));
    SparseMap map;
    if (flag == TypeFlags.GNU_SPARSE) {
      if (!Blocks.isGnu(fields.block)) {
        throw new MalformedException(
            "it is sparse in star's own layout, which tarfs does not read");
      }
      SparseParser parser =
          new SparseParser(window, dataOffset, Field.GNU_REAL_SIZE.number(fields.block));
      map = parser.fromHeader(fields.block);
      dataOffset = parser.position();
      dataEnd = dataOffset + stored;
    } else if (!major.equals("0") || records.containsKey(Pax.SPARSE_MAP)) {
      SparseParser parser =
          new SparseParser(window, dataOffset, realSize == null ? -1 : Pax.number(realSize));
      map =
          switch (major) {
            case "0" -> parser.fromList(records.getOrDefault(Pax.SPARSE_MAP, ""));
            case "1" -> parser.fromData();
            default -> throw new MalformedException("it uses a sparse format later than 1.0");
          };
      dataOffset = parser.position();
    } else {
      return;
    }
    if (map.dataBytes() > dataEnd - dataOffset) {
      throw new MalformedException("its sparse map lists more data than the member holds");
    }
    sparse = map;
    size = map.size();
  }

  /** Tells whether the archive reaches to the end of this member's data. */
  public boolean isWhole() throws IOException {
    return dataEnd == dataOffset || window.has(dataEnd - 1);
  }

  /** A fault at {@code offset}, naming the current member if its name is known. */
  public TarFormatException damage(long offset, Fault fault) {
    String problem = fault.problem() + "; " + Option.SALVAGE + " opens the members that are whole";
    return withCause(
        new TarFormatException(archive, offset, name.length == 0 ? null : shownName(), problem),
        fault);
  }

  public static Fault ends(String where) {
    return new Fault(Fault.Kind.CUT, "the archive ends " + where);
  }

  public TarFormatException cutShort() {
    return damage(headerOffset, ends("inside this member's data"));
  }

  public @Nullable SparseMap sparse() {
    return sparse;
  }

  /** The member's metadata; with its pax records and access time only if {@code whole}. */
  public Metadata metadata(boolean whole) {
    decodingAgain = true;
    return whole ? fields.metadata(type) : fields.basicMetadata(type);
  }

  /** Only the index's decoding warns, so that every way of reading gives the same warnings. */
  private void warnOfField(String problem) {
    if (!decodingAgain) {
      warn(problem);
    }
  }

  /** Reports something about the current member. */
  public void warn(String problem) {
    listener.warning("member " + shownName() + " at byte " + headerOffset + ": " + problem);
  }

  private String shownName() {
    String text = Keys.text(name);
    return Keys.printable(
        text.length() > SHOWN_NAME_LENGTH ? text.substring(0, SHOWN_NAME_LENGTH) + "..." : text);
  }

  /** The stored name as a key; the caller must not change it. */
  public byte[] name() {
    return name;
  }

  public EntryType type() {
    return type;
  }

  /** Tells whether this file is stored as a hard link, and so gives its data to its target too. */
  public boolean isLinkWithData() {
    return linkWithData;
  }

  public MemberFields fields() {
    return fields;
  }

  public long size() {
    return size;
  }

  public long headerOffset() {
    return headerOffset;
  }

  public long dataOffset() {
    return dataOffset;
  }

  /** Tells whether the member stores something other than {@link #size} plain bytes. */
  public boolean isIrregular() {
    return sparse != null || dataEnd - dataOffset != size;
  }

  /** Where the next header starts. */
  public long nextOffset() {
    return Blocks.padded(dataEnd);
  }

  /** The header block just read; the caller must not change it. */
  public byte[] block() {
    return fields.block;
  }

  public Header header() {
    decodingAgain = true;
    return new Header(
        Keys.text(name),
        fields.metadata(type),
        size,
        sparse,
        fields.format(),
        fields.allRecords(),
        fields.block.clone(),
        headerOffset,
        dataOffset,
        dataEnd);
  }
}
