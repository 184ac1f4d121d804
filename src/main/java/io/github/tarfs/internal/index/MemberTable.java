package io.github.tarfs.internal.index;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.format.MemberFields;
import io.github.tarfs.internal.format.MemberReader;
import io.github.tarfs.internal.format.Owner;
import io.github.tarfs.internal.format.Times;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.attribute.FileTime;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Every member in archive order, 32 bytes each: what listing, finding and reading need. The rest is
 * decoded from the header on demand.
 */
public final class MemberTable {
  /** The member stores something other than its size in plain bytes, as a sparse one does. */
  public static final int IRREGULAR = 1 << 16;

  /** A hard link names this member. */
  public static final int LINKED = 1 << 17;

  /** The member depends on a link: its name led through one, or it is one that carries data. */
  public static final int REROUTED = 1 << 18;

  /** A hard link that names its data member by that member's own, plain name. */
  public static final int DIRECT_LINK = 1 << 19;

  /** The member has an access or creation time. */
  public static final int MORE_TIMES = 1 << 20;

  /** One of the member's times is too far from now for this table. */
  public static final int FAR_TIMES = 1 << 21;

  /** The member's name holds {@code ..}. */
  public static final int DOT_DOT = 1 << 22;

  /** The member's name starts with {@code ./}. */
  public static final int DOTTED = 1 << 23;

  /** The member's name does not. An index that was saved with neither flag does not know. */
  public static final int UNDOTTED = 1 << 24;

  private static final int ROW = 32;

  /** The data's block number, over the number of header blocks before it. */
  private static final int OFFSETS = 0;

  /** A file's size, a symbolic link's target record, or a hard link's data member. */
  private static final int SIZE = 8;

  private static final int MODIFIED = 16;
  private static final int OWNER = 24;

  /** Flags, over the type, over the mode. */
  private static final int BITS = 28;

  private static final int HEADER_BITS = 20;
  private static final int MODE_BITS = 12;
  private static final int MOST_SHARED_OWNERS = 4096;
  private static final EntryType[] TYPES = EntryType.values();

  final Pages rows = new Pages();

  /** Access and creation time by member, with pages only where some member has them. */
  final Pages times = new Pages();

  /**
   * File keys that members took over from earlier ones. They last only while the archive is open.
   */
  private final Pages keys = new Pages();

  private final Arena arena;
  private final Map<Owner, Integer> ownerRecords = new HashMap<>();
  private @Nullable Owner lastOwner;
  private int lastOwnerRecord;

  MemberTable(Arena arena) {
    this.arena = arena;
  }

  public int count() {
    return (int) (rows.length() / ROW);
  }

  /** Adds the member just read, and returns its number. */
  @SuppressWarnings("EnumOrdinal") // The saved format fixes the order, and a test holds it.
  public int add(MemberReader reader) {
    int member = count();
    long row = rows.grow(ROW);
    MemberFields fields = reader.fields();
    long dataBlock = reader.dataOffset() / Blocks.SIZE;
    long modified = fields.modifiedNanos();
    rows.putLong(
        row + OFFSETS,
        dataBlock << HEADER_BITS | (dataBlock - reader.headerOffset() / Blocks.SIZE));
    rows.putLong(
        row + SIZE,
        switch (reader.type()) {
          case SYMBOLIC_LINK -> arena.addBytes(Keys.of(fields.linkName()));
          case HARD_LINK -> member;
          default -> reader.size();
        });
    rows.putLong(row + MODIFIED, modified);
    rows.putInt(row + OWNER, ownerRecord(fields.owner()));
    rows.putInt(
        row + BITS,
        fields.mode()
            | reader.type().ordinal() << MODE_BITS
            | (Keys.startsWithDot(reader.name()) ? DOTTED : UNDOTTED)
            | (reader.isIrregular() ? IRREGULAR : 0)
            | (modified == Times.FAR ? FAR_TIMES : 0)
            | addTimes(member, modified, fields.accessed(), fields.created()));
    return member;
  }

  /**
   * Adds a member of another table, in which no link is resolved, and returns its number.
   *
   * @param previous the member of that table that was copied last, or -1
   */
  public int copy(MemberTable from, int original, int previous) {
    int member = count();
    long row = rows.grow(ROW);
    long source = row(original);
    rows.putLong(row + OFFSETS, from.rows.getLong(source + OFFSETS));
    rows.putLong(
        row + SIZE,
        switch (from.type(original)) {
          case SYMBOLIC_LINK -> arena.addBytes(from.linkTarget(original));
          case HARD_LINK -> member;
          default -> from.rows.getLong(source + SIZE);
        });
    rows.putLong(row + MODIFIED, from.modifiedNanos(original));
    boolean sameOwner =
        previous >= 0
            && from.rows.getInt(source + OWNER) == from.rows.getInt(row(previous) + OWNER);
    rows.putInt(row + OWNER, sameOwner ? lastOwnerRecord : ownerRecord(from.owner(original)));
    rows.putInt(row + BITS, from.bits(original));
    if (from.is(original, MORE_TIMES)) {
      putTimes(member, from.accessedNanos(original), from.createdNanos(original));
    }
    return member;
  }

  private void putTimes(int member, long accessed, long created) {
    times.growTo(16L * member + 16);
    times.putLong(16L * member, accessed);
    times.putLong(16L * member + 8, created);
  }

  private int addTimes(
      int member, long modified, @Nullable FileTime accessed, @Nullable FileTime created) {
    if (accessed == null && created == null) {
      return 0;
    }
    long first = accessed == null ? modified : Times.nanos(accessed);
    long second = created == null ? modified : Times.nanos(created);
    putTimes(member, first, second);
    return MORE_TIMES | (first == Times.FAR || second == Times.FAR ? FAR_TIMES : 0);
  }

  private int ownerRecord(Owner owner) {
    if (!owner.equals(lastOwner)) {
      if (ownerRecords.size() == MOST_SHARED_OWNERS) {
        ownerRecords.clear();
      }
      lastOwner = owner;
      Integer known = ownerRecords.get(owner);
      lastOwnerRecord = known != null ? known : addOwner(owner);
      ownerRecords.put(owner, lastOwnerRecord);
    }
    return lastOwnerRecord;
  }

  private int addOwner(Owner owner) {
    byte[] names = Keys.of(owner.user() + '\0' + owner.group());
    ByteBuffer bytes = ByteBuffer.allocate(2 * Long.BYTES + names.length);
    return arena.addBytes(bytes.putLong(owner.uid()).putLong(owner.gid()).put(names).array());
  }

  public Owner owner(int member) {
    byte[] bytes = arena.bytes(rows.getInt(row(member) + OWNER));
    ByteBuffer ids = ByteBuffer.wrap(bytes);
    int split = Keys.indexOf(bytes, 2 * Long.BYTES, '\0');
    return new Owner(
        ids.getLong(),
        ids.getLong(),
        Keys.text(Arrays.copyOfRange(bytes, 2 * Long.BYTES, split)),
        Keys.text(Arrays.copyOfRange(bytes, split + 1, bytes.length)));
  }

  private static long row(int member) {
    return (long) member * ROW;
  }

  private int bits(int member) {
    return rows.getInt(row(member) + BITS);
  }

  public EntryType type(int member) {
    return TYPES[bits(member) >> MODE_BITS & 0xf];
  }

  public int mode(int member) {
    return bits(member) & ((1 << MODE_BITS) - 1);
  }

  /** Tells whether the member has any of the flags. */
  public boolean is(int member, int flags) {
    return (bits(member) & flags) != 0;
  }

  public void mark(int member, int flags) {
    rows.putInt(row(member) + BITS, bits(member) | flags);
  }

  public long dataOffset(int member) {
    return (rows.getLong(row(member) + OFFSETS) >>> HEADER_BITS) * Blocks.SIZE;
  }

  public long headerOffset(int member) {
    long offsets = rows.getLong(row(member) + OFFSETS);
    return ((offsets >>> HEADER_BITS) - (offsets & ((1 << HEADER_BITS) - 1))) * Blocks.SIZE;
  }

  /** The content's length; 0 unless the member is a file. */
  public long size(int member) {
    return type(member) == EntryType.FILE ? rows.getLong(row(member) + SIZE) : 0;
  }

  /** A symbolic link's target, as a key. */
  public byte[] linkTarget(int member) {
    return arena.bytes((int) rows.getLong(row(member) + SIZE));
  }

  /** The member that holds this one's data: itself, unless it is a hard link with a target. */
  public int holder(int member) {
    int holder = member;
    // At most three steps: a link, a former holder, the first holder, the latest.
    while (type(holder) == EntryType.HARD_LINK && rows.getLong(row(holder) + SIZE) != holder) {
      holder = (int) rows.getLong(row(holder) + SIZE);
    }
    return holder;
  }

  /** Makes a file, whose data a later member replaces, a hard link to {@code holder}. */
  @SuppressWarnings("EnumOrdinal") // As in add.
  void turnIntoLink(int member, int holder) {
    rows.putInt(
        row(member) + BITS,
        (bits(member) & ~(0xf << MODE_BITS)) | EntryType.HARD_LINK.ordinal() << MODE_BITS);
    setHolder(member, holder);
  }

  void setHolder(int link, int holder) {
    rows.putLong(row(link) + SIZE, holder);
    mark(holder, LINKED);
  }

  /** What tells this member's file from others; never 0. */
  public long fileKey(int member) {
    long inherited = keys.getLong((long) member * Long.BYTES);
    return inherited != 0 ? inherited : member + 1L;
  }

  public void setFileKey(int member, long key) {
    keys.putLong((long) member * Long.BYTES, key);
  }

  public long modifiedNanos(int member) {
    return rows.getLong(row(member) + MODIFIED);
  }

  public long accessedNanos(int member) {
    return is(member, MORE_TIMES) ? times.getLong(16L * member) : modifiedNanos(member);
  }

  public long createdNanos(int member) {
    return is(member, MORE_TIMES) ? times.getLong(16L * member + 8) : modifiedNanos(member);
  }

  /**
   * Tells whether a saved page of rows says the same as a scanned one, as far as it knows. May
   * change the latter.
   */
  static boolean agree(byte[] saved, byte[] scanned) {
    ByteBuffer known = ByteBuffer.wrap(saved).order(ByteOrder.LITTLE_ENDIAN);
    ByteBuffer found = ByteBuffer.wrap(scanned).order(ByteOrder.LITTLE_ENDIAN);
    for (int at = BITS; at < Pages.PAGE; at += ROW) {
      if ((known.getInt(at) & (DOTTED | UNDOTTED)) == 0) {
        found.putInt(at, found.getInt(at) & ~(DOTTED | UNDOTTED));
      }
    }
    return Arrays.equals(saved, 0, Pages.PAGE, found.array(), 0, Pages.PAGE);
  }
}
