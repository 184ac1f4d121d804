package io.github.tarfs.internal.archive;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.github.tarfs.internal.base.Closer;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.bytes.Buffers;
import io.github.tarfs.internal.bytes.Slice;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.format.Times;
import io.github.tarfs.internal.index.Index;
import io.github.tarfs.internal.index.Pages;
import io.github.tarfs.internal.location.ArchiveLocation;
import io.github.tarfs.internal.location.FileLocation;
import io.github.tarfs.internal.location.FileStamp;
import io.github.tarfs.internal.location.StorageKind;
import io.github.tarfs.internal.seek.Decompressed;
import java.io.BufferedOutputStream;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * An index in a file: a short head, then the index's pages as they are in memory, each with its own
 * checksum, so that opening reads only the head. docs/stored-formats.md gives the format.
 */
final class SavedIndex implements Closeable {
  private static final byte[] MAGIC = "tarfsidx".getBytes(US_ASCII);
  private static final int VERSION = 1;

  /** The magic, the version, and the head's length and checksum. */
  private static final int PREAMBLE = MAGIC.length + 3 * Integer.BYTES;

  /** Linux takes file times from a clock that moves at least 100 times a second. */
  private static final long CLOCK_TICK_NANOS = 11_000_000;

  private static final int MOST_HEAD_BYTES = 64 << 20;
  private static final int STORED_PAGE = Pages.PAGE + Integer.BYTES;

  /**
   * What the index was made from.
   *
   * @param reading the options and compression that shape the index
   * @param place the real path of the archive, its URL without secrets, or empty
   * @param confirmed whether every member was seen in the file that has this stamp
   * @param edges a checksum of the first and last bytes of a compressed file
   */
  record Origin(String reading, String place, FileStamp stamp, boolean confirmed, int edges) {}

  final Origin origin;
  final Index index;
  final Source seekPoints;
  private final Source file;
  private final long pagesStart;

  /** Mixed into each checksum, so that a page from another file or place does not pass. */
  private final long salt;

  private SavedIndex(Source file, DataInputStream head, long pagesStart) throws IOException {
    this.file = file;
    this.pagesStart = pagesStart;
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
    if (isOtherThanFile(path)) {
      throw new IOException("it is no regular file"); // opening a FIFO would wait for a writer
    }
    return open(FileLocation.at(path).open());
  }

  /** The same for a file that is open, which it takes over. */
  static SavedIndex open(Source file) throws IOException {
    try {
      ByteBuffer preamble = ByteBuffer.wrap(file.readBytes(0, PREAMBLE)).position(MAGIC.length);
      if (!hasMagic(preamble.array(), PREAMBLE) || preamble.getInt() != VERSION) {
        throw new IOException("it is of another format");
      }
      int length = preamble.getInt();
      byte[] head = file.readBytes(PREAMBLE, length < 0 || length > MOST_HEAD_BYTES ? 0 : length);
      if (Buffers.crc32c(head, 0, head.length) != preamble.getInt()) {
        throw new IOException("its checksum is wrong");
      }
      return new SavedIndex(
          file, new DataInputStream(new ByteArrayInputStream(head)), PREAMBLE + (long) length);
    } catch (Throwable e) {
      Closer.closeAfter(e, file);
      throw e;
    }
  }

  private static boolean isOtherThanFile(Path path, LinkOption... options) throws IOException {
    try {
      return !StorageKind.attributes(path, BasicFileAttributes.class, options).isRegularFile();
    } catch (NoSuchFileException | UnsupportedOperationException e) {
      return false; // nothing is there, or the provider offers only channels
    }
  }

  /** Tells whether this file holds just what a scan with its seed has found. */
  boolean holds(Index scanned) {
    if (index.end != scanned.end
        || index.entries != scanned.entries
        || index.droppedWarnings != scanned.droppedWarnings
        || !index.warnings.equals(scanned.warnings)
        || !lengths(index).equals(lengths(scanned))) {
      return false;
    }
    try {
      long position = pagesStart;
      for (Pages section : scanned.sections()) {
        for (int number = 0; number < section.pageCount(); number++, position += STORED_PAGE) {
          if (!scanned.agrees(section, number, load(position))) {
            return false;
          }
        }
      }
      return true;
    } catch (StaleIndexException e) {
      return false;
    }
  }

  private static List<Long> lengths(Index index) {
    return index.sections().stream().map(Pages::length).toList();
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
  static void write(
      Path path, ArchiveLocation archive, Origin origin, Index index, @Nullable Decompressed stream)
      throws IOException {
    StorageKind.of(path)
        .runSheltered(() -> writeDraftAndMove(path, archive, origin, index, stream));
  }

  private static void writeDraftAndMove(
      Path path, ArchiveLocation archive, Origin origin, Index index, @Nullable Decompressed stream)
      throws IOException {
    refuseOtherFile(path);
    long salt = ThreadLocalRandom.current().nextLong();
    Path draft = path.resolveSibling(".tarfs-index-" + Long.toHexString(salt));
    try {
      try (OutputStream file = IndexPermissions.createPrivate(draft);
          DataOutputStream out = new DataOutputStream(new BufferedOutputStream(file, 1 << 18))) {
        byte[] head = head(salt, origin, index);
        out.write(MAGIC);
        out.writeInt(VERSION);
        out.writeInt(head.length);
        out.writeInt(Buffers.crc32c(head, 0, head.length));
        out.write(head);
        long position = PREAMBLE + (long) head.length;
        byte[] page = new byte[Pages.PAGE];
        for (Pages section : index.sections()) {
          for (int number = 0; number < section.pageCount(); number++, position += STORED_PAGE) {
            section.copyPage(number, page);
            out.write(page);
            out.writeInt(checksum(page, salt + position));
          }
        }
        if (stream != null) {
          stream.saveSeekPoints(out);
        }
      }
      IndexPermissions.share(draft, archive);
      outwaitClockTick(origin.stamp);
      refuseOtherFile(path);
      StorageKind.moveOver(draft, path);
    } finally {
      Files.deleteIfExists(draft);
    }
  }

  /** A change within the same tick of the file system's clock would leave the stamp as it is. */
  private static void outwaitClockTick(FileStamp stamp) {
    long age = Times.nanos(FileTime.from(Instant.now())) - stamp.changed();
    if (age >= 0 && age < CLOCK_TICK_NANOS) {
      try {
        TimeUnit.NANOSECONDS.sleep(CLOCK_TICK_NANOS - age);
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      }
    }
  }

  /**
   * A slip in the option must not cost the user a file. A damaged index may hold anything, so what
   * has lost the magic is replaced only if it is named like an index, and is no archive.
   */
  private static void refuseOtherFile(Path path) throws IOException {
    if (isOtherThanFile(path, LinkOption.NOFOLLOW_LINKS)) {
      throw new FileSystemException(path.toString(), null, "what is there is no regular file");
    } else if (!Files.isRegularFile(path)) {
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
