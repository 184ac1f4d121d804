package io.github.tarfs.internal.format;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.base.NameCharset;
import java.nio.file.attribute.FileTime;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The values of the member that a {@link MemberReader} has just read: pax records first, then GNU
 * long names, then the header block. One object serves a whole scan, and decodes only what is
 * asked.
 */
public final class MemberFields {
  final byte[] block = new byte[Blocks.SIZE];
  Map<String, String> globals = Map.of();
  Map<String, String> records = Map.of();
  byte @Nullable [] longName;
  byte @Nullable [] longLink;
  byte @Nullable [] solarisAcl;

  private final NameCharset charset;
  private final Consumer<String> warnings;

  /** The block that {@link #owner} came from. Neighbours nearly always have the same owner. */
  private final byte[] ownerBlock = new byte[Blocks.SIZE];

  private @Nullable Owner owner;

  MemberFields(NameCharset charset, Consumer<String> warnings) {
    this.charset = charset;
    this.warnings = warnings;
  }

  void clear() {
    records = Map.of();
    longName = null;
    longLink = null;
    solarisAcl = null;
  }

  byte flag() {
    return block[Field.TYPE.at()];
  }

  boolean hasRecords() {
    return !records.isEmpty() || !globals.isEmpty();
  }

  String charsetName() {
    return charset.charset().name();
  }

  /** Text where a GNU header has its times, or null. */
  @Nullable String prefixUnderGnuMagic() {
    boolean text =
        block[Field.PREFIX.at()] > 0
            && Blocks.isGnu(block)
            && Field.GNU_ATIME.number(block) == Field.INVALID;
    return text && longName == null && record(Pax.PATH) == null
        ? charset.decode(Field.PREFIX.text(block))
        : null;
  }

  /** Tells whether an empty record of the member's own deletes the header block's field. */
  private boolean isDeleted(Field field) {
    return !records.isEmpty() && "".equals(records.get(field.label()));
  }

  /** A record's value. An empty one cancels a global one. */
  @Nullable String record(String key) {
    if (!hasRecords()) {
      return null;
    }
    String value = records.getOrDefault(key, globals.get(key));
    return value == null || value.isEmpty() ? null : value;
  }

  private @Nullable String recordText(String key) {
    String value = record(key);
    if (value == null) {
      return null;
    }
    if (!charset.equals(NameCharset.UTF8)
        && (Pax.BINARY.equals(record(Pax.CHARSET)) || NameCharset.hasEscapes(value))) {
      value = charset.decode(Objects.requireNonNull(NameCharset.UTF8.encode(value)));
    }
    return value.indexOf(0) < 0 ? value : value.substring(0, value.indexOf(0));
  }

  /** The stored name, as a key. */
  byte[] nameKey() {
    String recorded = records.containsKey(Pax.SPARSE_NAME) ? recordText(Pax.SPARSE_NAME) : null;
    recorded = recorded != null ? recorded : recordText(Pax.PATH);
    if (recorded != null) {
      return Keys.of(recorded);
    }
    byte[] raw = longName != null ? longName : blockName();
    return Keys.isAscii(raw, 0, raw.length) ? raw : Keys.of(charset.decode(raw));
  }

  private byte[] blockName() {
    if (block[Field.PREFIX.at()] == 0 || !Blocks.hasMagic(block) || Blocks.isGnu(block)) {
      return Field.NAME.text(block);
    }
    int prefix = (Blocks.isStar(block) ? Field.STAR_PREFIX : Field.PREFIX).textLength(block);
    int name = Field.NAME.textLength(block);
    byte[] joined = new byte[prefix + 1 + name];
    System.arraycopy(block, Field.PREFIX.at(), joined, 0, prefix);
    joined[prefix] = '/';
    System.arraycopy(block, Field.NAME.at(), joined, prefix + 1, name);
    return joined;
  }

  public String linkName() {
    if (isDeleted(Field.LINK_NAME)) {
      return "";
    }
    String recorded = recordText(Field.LINK_NAME.label());
    return recorded != null
        ? recorded
        : charset.decode(longLink != null ? longLink : Field.LINK_NAME.text(block));
  }

  /** Fails if the link target or an owner's name, which only extensions make long, is too long. */
  void requireWithinLimits(EntryType type) throws MalformedException {
    if ((type == EntryType.SYMBOLIC_LINK || type == EntryType.HARD_LINK)
        && (longLink != null || hasLongRecord(Field.LINK_NAME))) {
      requireShort(linkName(), "link target");
    }
    if (hasLongRecord(Field.USER_NAME)) {
      requireShort(ownerName(Field.USER_NAME), "owner's name");
    }
    if (hasLongRecord(Field.GROUP_NAME)) {
      requireShort(ownerName(Field.GROUP_NAME), "group's name");
    }
  }

  private boolean hasLongRecord(Field field) {
    String value = record(field.label());
    return value != null && value.length() > Limits.TEXT_CHARS;
  }

  private static void requireShort(String text, String what) throws MalformedException {
    if (text.length() > Limits.TEXT_CHARS) {
      throw new MalformedException("the " + what + " exceeds the limit of 64 KiB");
    }
  }

  /** Gives the warnings that putting the member in an index would. */
  public void warnOfInvalidNumbers() {
    modifiedNanos();
    owner();
    mode();
    accessed();
    created();
  }

  public int mode() {
    return (int) lenient(Field.MODE) & Metadata.MODE_BITS;
  }

  public Owner owner() {
    if (hasRecords()) {
      return decodeOwner();
    }
    if (owner == null || differs(Field.UID, Field.GID) || differs(Field.MAGIC, Field.GROUP_NAME)) {
      if (Field.UID.number(block) == Field.INVALID || Field.GID.number(block) == Field.INVALID) {
        return decodeOwner(); // each such member is warned of, whichever was read before it
      }
      owner = decodeOwner();
      System.arraycopy(block, 0, ownerBlock, 0, Blocks.SIZE);
    }
    return owner;
  }

  private boolean differs(Field first, Field last) {
    return !Arrays.equals(block, first.at(), last.end(), ownerBlock, first.at(), last.end());
  }

  private Owner decodeOwner() {
    return new Owner(
        id(Field.UID), id(Field.GID), ownerName(Field.USER_NAME), ownerName(Field.GROUP_NAME));
  }

  private String ownerName(Field field) {
    String recorded = recordText(field.label());
    if (recorded != null) {
      return recorded;
    }
    return Blocks.hasMagic(block) && !isDeleted(field) ? charset.decode(field.text(block)) : "";
  }

  private long id(Field field) {
    String recorded = record(field.label());
    long value = recorded == null ? Field.INVALID : Pax.number(recorded);
    if (value == Field.INVALID) {
      warnIfInvalid(recorded != null, field.label());
      value = lenient(field);
    }
    // A negative id is a 32-bit one that its writer took for signed.
    return value < 0 ? value & 0xffffffffL : value;
  }

  /** A number that the layout does not depend on, so that a bad one need not stop the reading. */
  private long lenient(Field field) {
    if (isDeleted(field)) {
      return 0;
    }
    long value = field.number(block);
    warnIfInvalid(value == Field.INVALID, field.label());
    return value == Field.INVALID ? 0 : value;
  }

  private void warnIfInvalid(boolean invalid, String label) {
    if (invalid) {
      warnings.accept("its " + label + " is not a valid number and is ignored");
    }
  }

  private @Nullable FileTime recordTime(String key) {
    String recorded = record(key);
    FileTime time = recorded == null ? null : Pax.time(recorded);
    warnIfInvalid(recorded != null && time == null, key);
    return time;
  }

  /** The modification time, as {@link Times#nanos} gives it. */
  public long modifiedNanos() {
    FileTime recorded = recordTime(Field.MTIME.label());
    long nanos = recorded != null ? Times.nanos(recorded) : Times.nanos(lenient(Field.MTIME));
    if (nanos == Times.FAR && Times.isOutOfRange(modified())) {
      warnings.accept("its mtime is over a billion years away, and is shown as that far");
    }
    return nanos;
  }

  private FileTime modified() {
    FileTime recorded = recordTime(Field.MTIME.label());
    return recorded != null ? recorded : Times.of(lenient(Field.MTIME), 0);
  }

  public @Nullable FileTime accessed() {
    FileTime recorded = recordTime(Pax.ATIME);
    if (recorded != null) {
      return recorded;
    }
    long seconds = 0;
    if (block[Field.GNU_ATIME.at()] != 0 && Blocks.isGnu(block)) {
      seconds = Field.GNU_ATIME.number(block);
    } else if (block[Field.STAR_ATIME.at()] != 0 && Blocks.isStar(block)) {
      seconds = Field.STAR_ATIME.number(block);
    }
    return seconds > 0 ? Times.of(seconds, 0) : null;
  }

  public @Nullable FileTime created() {
    return records.containsKey(Pax.CREATION_TIME) ? recordTime(Pax.CREATION_TIME) : null;
  }

  Metadata metadata(EntryType type) {
    Map<String, String> others = new LinkedHashMap<>(records);
    others.keySet().removeIf(Pax::isField);
    Metadata basic = basicMetadata(type);
    Metadata.Extras extras =
        new Metadata.Extras(
            accessed(),
            basic.extras().devMajor(),
            basic.extras().devMinor(),
            Collections.unmodifiableMap(others),
            solarisAcl == null ? "" : new String(solarisAcl, ISO_8859_1));
    return extras.equals(Metadata.Extras.NONE) ? basic : basic.with(extras);
  }

  Metadata basicMetadata(EntryType type) {
    String target =
        type == EntryType.SYMBOLIC_LINK || type == EntryType.HARD_LINK ? linkName() : "";
    Metadata basic = new Metadata(type, mode(), owner(), modified(), target, Metadata.Extras.NONE);
    return basic.isDevice()
        ? basic.withDevice((int) id(Field.DEV_MAJOR), (int) id(Field.DEV_MINOR))
        : basic;
  }

  Map<String, String> allRecords() {
    if (globals.isEmpty()) {
      return records;
    }
    Map<String, String> all = new LinkedHashMap<>(globals);
    all.putAll(records);
    return Collections.unmodifiableMap(all);
  }

  String format() {
    if (hasRecords()) {
      return "pax";
    }
    if (!Blocks.hasMagic(block)) {
      return "v7";
    }
    return Blocks.isGnu(block) ? "gnu" : Blocks.isStar(block) ? "star" : "ustar";
  }
}
