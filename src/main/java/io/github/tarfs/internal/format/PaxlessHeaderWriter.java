package io.github.tarfs.internal.format;

import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.base.NameCharset;
import io.github.tarfs.internal.base.Option;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.FileSystemException;
import java.util.Collections;
import java.util.Map;
import java.util.Set;

/** Encodes a member as GNU or plain ustar, for readers that refuse pax headers, as dpkg does. */
final class PaxlessHeaderWriter {
  /** Global records that would replace a field, which only a pax header could prevent. */
  private static final Set<String> OVERRIDING =
      Set.of("path", "linkpath", "size", "uid", "gid", "uname", "gname", "mtime");

  private final boolean gnu;
  private final NameCharset charset;
  private final HeaderWriter.Description member;
  private final Map<String, String> globals;
  private final byte[] block = new byte[Blocks.SIZE];
  private final ByteArrayOutputStream out = new ByteArrayOutputStream();

  PaxlessHeaderWriter(
      HeaderFormat format, HeaderWriter.Description member, Map<String, String> globals) {
    this.gnu = format.dialect() == Dialect.GNU;
    this.charset = format.charset();
    this.member = member;
    this.globals = globals;
  }

  byte[] write() throws IOException {
    Metadata metadata = member.metadata();
    Metadata.Extras extras = metadata.extras();
    if (!extras.solarisAcl().isEmpty()
        || extras.records().keySet().stream().anyMatch(key -> !Pax.isIncidental(key))) {
      throw unfit("extended attributes, ACLs or other pax records");
    } else if (!Collections.disjoint(OVERRIDING, globals.keySet())) {
      throw unfit("what overrides the archive's global pax records");
    }
    putName(bytes(member.storedName(), "this name"));
    putLong(
        Field.LINK_NAME,
        TypeFlags.LONG_LINK,
        bytes(metadata.linkName(), "this link target"),
        "a link target of over 100 bytes");
    Field.MODE.putNumber(block, metadata.mode());
    putNumber(Field.UID, metadata.owner().uid());
    putNumber(Field.GID, metadata.owner().gid());
    putNumber(Field.SIZE, member.size());
    putNumber(Field.MTIME, metadata.modified().toInstant().getEpochSecond());
    putOwnerName(Field.USER_NAME, metadata.owner().user(), "user name");
    putOwnerName(Field.GROUP_NAME, metadata.owner().group(), "group name");
    putNumber(Field.DEV_MAJOR, Integer.toUnsignedLong(extras.devMajor()));
    putNumber(Field.DEV_MINOR, Integer.toUnsignedLong(extras.devMinor()));
    Blocks.finish(
        block, TypeFlags.flagOf(metadata.type()), gnu ? Blocks.GNU_MAGIC : Blocks.POSIX_MAGIC);
    out.writeBytes(block);
    return out.toByteArray();
  }

  /** Fails for what only pax can hold, also where {@link #write} would drop it. */
  void requireExact() throws IOException {
    Metadata metadata = member.metadata();
    if (!Times.storable(metadata.modified(), false).equals(metadata.modified())) {
      throw unfit("the fraction of a second in the lastModifiedTime");
    } else if (metadata.extras().accessed() != null) {
      throw unfit("the pax record " + Pax.ATIME);
    } else if (!metadata.extras().records().isEmpty()) {
      String key = metadata.extras().records().keySet().iterator().next();
      throw unfit("the pax record " + Keys.printable(key));
    }
  }

  private byte[] bytes(String text, String what) throws IOException {
    byte[] bytes = charset.encode(text);
    if (bytes == null) {
      throw unfit(what + " in " + charset.charset());
    }
    return bytes;
  }

  private void putName(byte[] name) throws IOException {
    if (gnu || !HeaderWriter.putSplit(block, name)) {
      putLong(
          Field.NAME,
          TypeFlags.LONG_NAME,
          name,
          "a long name that no slash divides into 155 and 100 bytes");
    }
  }

  private void putLong(Field field, byte flag, byte[] text, String what) throws IOException {
    field.putText(block, text);
    if (text.length > field.width()) {
      if (!gnu) {
        throw unfit(what);
      } else if (field.equals(Field.NAME) && block[field.end() - 1] == '/') {
        block[field.end() - 1] = '_'; // or some readers take the member for a directory
      }
      out.writeBytes(HeaderWriter.longText(flag, text, Blocks.GNU_MAGIC));
    }
  }

  private void putOwnerName(Field field, String name, String what) throws IOException {
    byte[] bytes = bytes(name, "this " + what);
    if (bytes.length >= field.width()) {
      throw unfit("a " + what + " of over 31 bytes");
    }
    field.putText(block, bytes);
  }

  private void putNumber(Field field, long value) throws IOException {
    boolean base256 = gnu && (field.width() > Long.BYTES || value < 1L << 56);
    if (!field.holdsOctal(value) && !base256) {
      throw unfit("the " + field.label().replace("SCHILY.", "") + " " + value);
    }
    field.putNumber(block, value);
  }

  private FileSystemException unfit(String what) {
    return new FileSystemException(
        Keys.printable(member.name()),
        null,
        "the "
            + (gnu ? "gnu" : "ustar")
            + " format cannot hold "
            + what
            + "; see "
            + Option.FORMAT);
  }
}
