package io.github.tarfs.internal.format;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;

import io.github.tarfs.entry.EntryType;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.base.NameCharset;
import java.io.ByteArrayOutputStream;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Encodes all that comes before one member's data: a ustar block, with pax records only where a
 * value needs them or a global record would otherwise replace it.
 */
public final class HeaderWriter {
  private static final byte[] PAX_NAME = "././@PaxHeader".getBytes(US_ASCII);
  private static final byte[] LONG_NAME = "././@LongLink".getBytes(US_ASCII);

  /**
   * A member to write.
   *
   * @param name its path, with or without the slash that ends a directory's; empty for the root
   * @param sparse a {@linkplain SparseMap#writable writable} map, if it has holes
   */
  public record Description(String name, Metadata metadata, long size, @Nullable SparseMap sparse) {
    String storedName() {
      if (metadata.type() != EntryType.DIRECTORY || name.endsWith("/")) {
        return name;
      }
      return name.isEmpty() ? "./" : name + "/";
    }
  }

  private final NameCharset charset;
  private final Map<String, String> globals;
  private final byte[] block = new byte[Blocks.SIZE];
  private final Map<String, String> records = new LinkedHashMap<>();
  private final ByteArrayOutputStream out = new ByteArrayOutputStream(0);

  HeaderWriter(NameCharset charset, Map<String, String> globals) {
    this.charset = charset;
    this.globals = globals;
  }

  /** Tells whether the metadata's records leave room, within the limit, for names and numbers. */
  public static boolean withinLimits(Metadata metadata) {
    Map<String, String> extra = metadata.extras().records();
    return extra.isEmpty()
        || (extra.size() < Limits.PAX_KEYS - 32
            && Pax.encode(extra).length < Limits.METADATA_BYTES - 8 * Limits.PATH_BYTES);
  }

  /** With {@code sizeInField}, a big size goes in base 256, which needs no pax record. */
  byte[] write(Description member, boolean sizeInField) {
    Metadata metadata = member.metadata();
    String name = member.storedName();
    SparseMap sparse = member.sparse();
    byte[] map = sparse == null ? new byte[0] : sparse.encode();
    if (sparse == null) {
      putName(name);
      putNumber(Field.SIZE, member.size(), sizeInField || Field.SIZE.holdsOctal(member.size()));
    } else {
      putSparse(name, sparse, map.length);
    }
    putMetadata(metadata);
    Blocks.finish(block, TypeFlags.flagOf(metadata.type()), Blocks.POSIX_MAGIC);
    String acl = metadata.extras().solarisAcl();
    if (!records.isEmpty()) {
      putExtension(PAX_NAME, TypeFlags.PAX, Pax.encode(records));
    }
    if (out.size() == 0 && acl.isEmpty()) {
      return block;
    }
    out.writeBytes(block);
    out.writeBytes(map);
    if (!acl.isEmpty()) {
      // First, because a reader that takes it for a file would apply the other headers to it.
      byte[] rest = out.toByteArray();
      out.reset();
      byte[] aclName = Objects.requireNonNullElse(charset.encode(name), PAX_NAME);
      putExtension(aclName, TypeFlags.SOLARIS_ACL, acl.getBytes(ISO_8859_1));
      out.writeBytes(rest);
    }
    return out.toByteArray();
  }

  private void putMetadata(Metadata metadata) {
    Field.MODE.putNumber(block, metadata.mode());
    putNumber(Field.UID, metadata.owner().uid());
    putNumber(Field.GID, metadata.owner().gid());
    putModified(metadata.modified());
    putOwnerName(Field.USER_NAME, metadata.owner().user());
    putOwnerName(Field.GROUP_NAME, metadata.owner().group());
    if (!metadata.linkName().isEmpty()) {
      byte[] target = charset.encode(metadata.linkName());
      boolean fits = target != null && target.length <= Field.LINK_NAME.width();
      putText(Field.LINK_NAME, Field.LINK_NAME.label(), metadata.linkName(), fits);
    }
    Metadata.Extras extras = metadata.extras();
    // GNU tar has no pax keys for these, so a big one goes in base 256.
    Field.DEV_MAJOR.putNumber(block, Integer.toUnsignedLong(extras.devMajor()));
    Field.DEV_MINOR.putNumber(block, Integer.toUnsignedLong(extras.devMinor()));
    FileTime accessed = extras.accessed();
    if (accessed != null || globals.containsKey(Pax.ATIME)) {
      records.put(Pax.ATIME, Pax.time(accessed != null ? accessed : metadata.modified()));
    }
    records.putAll(extras.records());
    if (Pax.BINARY.equals(globals.get(Pax.CHARSET)) && !charset.equals(NameCharset.UTF8)) {
      records.putIfAbsent(Pax.CHARSET, "ISO-IR 10646 2000 UTF-8");
    }
  }

  private void putName(String name) {
    byte[] bytes = charset.encode(name);
    if (bytes == null || globals.containsKey(Pax.PATH) || !putSplit(block, bytes)) {
      putText(Field.NAME, Pax.PATH, name, bytes != null && bytes.length <= Field.NAME.width());
    }
  }

  /** Divides a name that is too long for its field into prefix and name, if a slash allows it. */
  static boolean putSplit(byte[] block, byte[] name) {
    if (name.length <= Field.NAME.width()) {
      return false;
    }
    int slash = Keys.indexOf(name, name.length - Field.NAME.width() - 1, '/');
    if (slash == 0 || slash > Field.PREFIX.width() || slash >= name.length - 1) {
      return false;
    }
    Field.PREFIX.putText(block, Arrays.copyOf(name, slash));
    Field.NAME.putText(block, Arrays.copyOfRange(name, slash + 1, name.length));
    return true;
  }

  /** Writes a name or link target; what does not fit is cut short in the block. */
  private void putText(Field field, String key, String text, boolean fits) {
    byte[] bytes = charset.encode(text);
    field.putText(block, bytes != null ? bytes : Keys.of(text));
    if (field.equals(Field.NAME) && !fits && block[field.end() - 1] == '/') {
      block[field.end() - 1] = '_'; // or some readers take the member for a directory
    }
    if (globals.containsKey(key)) {
      putRecord(key, text);
    } else if (!fits && bytes != null && NameCharset.hasEscapes(text)) {
      // In a pax record, raw bytes make bsdtar warn unless hdrcharset is set, and GNU tar if it is.
      byte flag = field.equals(Field.NAME) ? TypeFlags.LONG_NAME : TypeFlags.LONG_LINK;
      out.writeBytes(longText(flag, bytes, Blocks.POSIX_MAGIC));
    } else if (!fits) {
      putRecord(key, text);
    }
  }

  private void putRecord(String key, String text) {
    byte[] raw = NameCharset.hasEscapes(text) ? charset.encode(text) : null;
    if (raw == null) {
      records.put(key, text);
    } else {
      if (charset.equals(NameCharset.UTF8)
          || !NameCharset.hasEscapes(NameCharset.UTF8.decode(raw))) {
        records.put(Pax.CHARSET, Pax.BINARY);
      }
      records.put(key, NameCharset.UTF8.decode(raw));
    }
  }

  private void putOwnerName(Field field, String name) {
    byte[] bytes = charset.encode(name);
    if (bytes != null && bytes.length < field.width() && !globals.containsKey(field.label())) {
      field.putText(block, bytes);
    } else {
      putRecord(field.label(), name);
    }
  }

  private void putNumber(Field field, long value) {
    putNumber(field, value, field.holdsOctal(value));
  }

  private void putNumber(Field field, long value, boolean fits) {
    field.putNumber(block, fits ? value : 0);
    if (!fits || globals.containsKey(field.label())) {
      records.put(field.label(), Long.toString(value));
    }
  }

  private void putModified(FileTime modified) {
    Instant instant = modified.toInstant();
    putNumber(Field.MTIME, instant.getEpochSecond());
    if (instant.getNano() != 0) {
      records.put(Field.MTIME.label(), Pax.time(modified));
    }
  }

  /** GNU sparse format 1.0. A reader that lacks it gets the raw data under another name. */
  private void putSparse(String name, SparseMap sparse, int mapLength) {
    String standIn = "GNUSparseFile.0/data";
    if (globals.containsKey(Pax.PATH)) {
      records.put(Pax.PATH, standIn);
    }
    Field.NAME.putText(block, standIn.getBytes(US_ASCII));
    records.put(Pax.SPARSE_MAJOR, "1");
    records.put(Pax.SPARSE_MINOR, "0");
    putRecord(Pax.SPARSE_NAME, name);
    records.put(Pax.SPARSE_REAL_SIZE, Long.toString(sparse.size()));
    // Python misreads a sparse member that has a size record, so a big size goes in base 256.
    long stored = mapLength + sparse.dataBytes();
    Field.SIZE.putNumber(block, stored);
    if (globals.containsKey(Field.SIZE.label())) {
      records.put(Field.SIZE.label(), Long.toString(stored));
    }
  }

  private void putExtension(byte[] name, byte flag, byte[] content) {
    out.writeBytes(extension(name, flag, content, Blocks.POSIX_MAGIC));
  }

  /** A GNU long name or link target. */
  static byte[] longText(byte flag, byte[] text, byte[] magic) {
    return extension(LONG_NAME, flag, Arrays.copyOf(text, text.length + 1), magic);
  }

  /** A header that promises more than follows it, so that every reader finds the archive cut. */
  public static byte[] brokenPromise() {
    return Arrays.copyOf(
        extension(PAX_NAME, TypeFlags.PAX, new byte[Blocks.SIZE], Blocks.POSIX_MAGIC), Blocks.SIZE);
  }

  private static byte[] extension(byte[] name, byte flag, byte[] content, byte[] magic) {
    byte[] header = new byte[Blocks.SIZE + (int) Blocks.padded(content.length)];
    Field.NAME.putText(header, name);
    Field.MODE.putNumber(header, 0644);
    Field.UID.putNumber(header, 0);
    Field.GID.putNumber(header, 0);
    Field.MTIME.putNumber(header, 0);
    Field.SIZE.putNumber(header, content.length);
    Blocks.finish(header, flag, magic);
    System.arraycopy(content, 0, header, Blocks.SIZE, content.length);
    return header;
  }
}
