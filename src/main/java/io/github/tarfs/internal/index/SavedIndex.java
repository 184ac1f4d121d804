package io.github.tarfs.internal.index;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static java.nio.file.StandardOpenOption.CREATE_NEW;

import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.format.Keys;
import io.github.tarfs.internal.seek.Decompressed;
import io.github.tarfs.internal.storage.FileLocation;
import io.github.tarfs.internal.storage.FileStamp;
import io.github.tarfs.internal.storage.Slice;
import io.github.tarfs.internal.storage.Source;
import java.io.BufferedOutputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.AtomicMoveNotSupportedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.concurrent.ThreadLocalRandom;
import java.util.zip.CRC32C;
import org.apache.commons.io.IOUtils;
import org.jspecify.annotations.Nullable;

/**
 * An index in a file: a short head, then the index's pages as they are in memory, each with its own
 * checksum, so that opening reads only the head. docs/saved-index.md gives the format.
 */
final class SavedIndex implements Closeable {
  private static final byte[] MAGIC = "tarfsidx".getBytes(US_ASCII);
  private static final int VERSION = 1;

  /** The magic, the version, and the head's length and checksum. */
  private static final int PREAMBLE = MAGIC.length + 3 * Integer.BYTES;

  private static final int MOST_HEAD_BYTES = 64 << 20;
  private static final int STORED_PAGE = Pages.PAGE + Integer.BYTES;

  /**
   * What the index was made from.
   *
   * @param reading the options and compression that shape the index
   * @param place the real path of the archive, or empty
   * @param confirmed whether every member was seen in the file that has this stamp
   * @param edges a checksum of the first and last bytes of a compressed file
   */
  record Origin(String reading, String place, FileStamp stamp, boolean confirmed, int edges) {}

  final Origin origin;
  final Index index;
  final Source seekPoints;
  private final Source file;

  /** Mixed into each checksum, so that a page from another file or place does not pass. */
  private final long salt;

  private SavedIndex(Source file, DataInputStream head, long pagesStart) throws IOException {
    this.file = file;
    salt = head.readLong();
    origin =
        new Origin(
            text(head),
            text(head),
            new FileStamp(text(head), head.readLong(), head.readLong(), head.readLong()),
            head.readBoolean(),
            head.readInt());
    index = new Index(head.readLong());
    index.end = head.readLong();
    index.entries = head.readLong();
    index.droppedWarnings = head.readLong();
    for (int count = head.readInt(); count > 0; count--) {
      index.warnings.add(text(head));
    }
    long size = file.size();
    long at = pagesStart;
    for (Pages section : index.sections()) {
      long start = at;
      long length = head.readLong();
      if (length < 0 || length > size - at) {
        throw new IOException("it is cut short");
      }
      section.restore(length, page -> load(start + (long) page * STORED_PAGE));
      at += (long) section.pageCount() * STORED_PAGE;
    }
    if (at > size) {
      throw new IOException("it is cut short");
    }
    seekPoints = new Slice(file, at, size - at);
  }

  /** Reads the head of a saved index; fails, with the reason, if it is of no use. */
  static SavedIndex open(Path path) throws IOException {
    Source file = FileLocation.at(path).open();
    try {
      ByteBuffer preamble = ByteBuffer.wrap(file.readBytes(0, PREAMBLE)).position(MAGIC.length);
      if (!hasMagic(preamble.array(), PREAMBLE) || preamble.getInt() != VERSION) {
        throw new IOException("it is of another format");
      }
      int length = preamble.getInt();
      byte[] head = file.readBytes(PREAMBLE, length < 0 || length > MOST_HEAD_BYTES ? 0 : length);
      if (Fingerprints.of(head, head.length) != preamble.getInt()) {
        throw new IOException("its checksum is wrong");
      }
      return new SavedIndex(
          file, new DataInputStream(new ByteArrayInputStream(head)), PREAMBLE + (long) length);
    } catch (IOException e) {
      IOUtils.closeQuietly(file, e::addSuppressed);
      throw e;
    }
  }

  private static boolean hasMagic(byte[] bytes, int length) {
    int compared = Math.min(length, MAGIC.length);
    return Arrays.equals(bytes, 0, compared, MAGIC, 0, compared);
  }

  private byte[] load(long position) {
    try {
      byte[] stored = file.readBytes(position, STORED_PAGE);
      if (checksum(stored, salt + position) != ByteBuffer.wrap(stored).getInt(Pages.PAGE)) {
        throw new StaleIndexException("a page of the saved index is damaged");
      }
      return stored;
    } catch (IOException e) {
      throw new StaleIndexException("a page of the saved index cannot be read", e);
    }
  }

  private static int checksum(byte[] page, long salt) {
    CRC32C crc = new CRC32C();
    crc.update(ByteBuffer.allocate(Long.BYTES).putLong(0, salt));
    crc.update(page, 0, Pages.PAGE);
    return (int) crc.getValue();
  }

  /** Writes beside {@code path} and moves over it. Checksums stand in for forcing it to disk. */
  static void write(Path path, Origin origin, Index index, @Nullable Decompressed stream)
      throws IOException {
    refuseOtherFile(path);
    long salt = ThreadLocalRandom.current().nextLong();
    Path draft = path.resolveSibling(".tarfs-index-" + Long.toHexString(salt));
    try {
      try (OutputStream file = Files.newOutputStream(draft, CREATE_NEW);
          DataOutputStream out = new DataOutputStream(new BufferedOutputStream(file, 1 << 18))) {
        byte[] head = head(salt, origin, index);
        out.write(MAGIC);
        out.writeInt(VERSION);
        out.writeInt(head.length);
        out.writeInt(Fingerprints.of(head, head.length));
        out.write(head);
        long position = PREAMBLE + (long) head.length;
        for (Pages section : index.sections()) {
          for (int number = 0; number < section.pageCount(); number++, position += STORED_PAGE) {
            out.write(section.page(number), 0, Pages.PAGE);
            out.writeInt(checksum(section.page(number), salt + position));
          }
        }
        if (stream != null) {
          stream.saveSeekPoints(out);
        }
      }
      try {
        Files.move(draft, path, ATOMIC_MOVE, REPLACE_EXISTING);
      } catch (AtomicMoveNotSupportedException e) {
        Files.move(draft, path, REPLACE_EXISTING);
      }
    } finally {
      Files.deleteIfExists(draft);
    }
  }

  /**
   * A slip in the option must not cost the user a file. A damaged index may hold anything, so what
   * has lost the magic is replaced only if it is named like an index, and is no archive.
   */
  private static void refuseOtherFile(Path path) throws IOException {
    if (!Files.isRegularFile(path)) {
      return;
    }
    byte[] head = new byte[Blocks.SIZE];
    try (Source file = FileLocation.at(path).open()) {
      int length = file.readUpTo(0, ByteBuffer.wrap(head));
      boolean namedSo = String.valueOf(path.getFileName()).matches("(?is)(.*[.-])?[a-z]*i(nde|d)x");
      if (!hasMagic(head, length) && (!namedSo || Sniffer.looksLikeArchive(head, length))) {
        throw new FileSystemException(path.toString(), null, "a file that is no index is there");
      }
    }
  }

  private static byte[] head(long salt, Origin origin, Index index) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    DataOutputStream out = new DataOutputStream(bytes);
    out.writeLong(salt);
    putText(out, origin.reading);
    putText(out, origin.place);
    putText(out, origin.stamp.key());
    out.writeLong(origin.stamp.size());
    out.writeLong(origin.stamp.modified());
    out.writeLong(origin.stamp.changed());
    out.writeBoolean(origin.confirmed);
    out.writeInt(origin.edges);
    out.writeLong(index.seed);
    out.writeLong(index.end);
    out.writeLong(index.entries);
    out.writeLong(index.droppedWarnings);
    out.writeInt(index.warnings.size());
    for (String warning : index.warnings) {
      putText(out, warning);
    }
    for (Pages section : index.sections()) {
      out.writeLong(section.length());
    }
    return bytes.toByteArray();
  }

  private static void putText(DataOutputStream out, String text) throws IOException {
    byte[] key = Keys.of(text);
    out.writeInt(key.length);
    out.write(key);
  }

  private static String text(DataInputStream in) throws IOException {
    return Keys.text(in.readNBytes(Math.max(0, in.readInt())));
  }

  @Override
  public void close() throws IOException {
    file.close();
  }
}
