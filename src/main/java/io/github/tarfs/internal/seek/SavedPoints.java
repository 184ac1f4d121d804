package io.github.tarfs.internal.seek;

import static io.github.tarfs.internal.base.Causes.withCause;
import static java.nio.charset.StandardCharsets.US_ASCII;

import io.github.tarfs.internal.bytes.Buffers;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.SourceStream;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.SeekPoint;
import io.github.tarfs.internal.codec.StaleSeekPointsException;
import java.io.BufferedOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Seek points and page checksums in their saved form, which docs/stored-formats.md describes. Only
 * the header is read at first; every other part is verified when it is needed.
 */
final class SavedPoints implements SeekPoints, RawPages.Sums {
  private static final long MAGIC = 0x7461726673534b50L;
  private static final int VERSION = 1;
  private static final int HEADER = 80;
  private static final int LABEL = 8;
  private static final int RECORD = 32;
  private static final int SHEET = 4096;
  private static final int CACHED_SHEETS = 64;
  private static final int MOST_STATE = 64 << 10;

  /** One checksummed part of the directory. */
  private record Sheet(long number, ByteBuffer bytes) {}

  private final Source blob;
  private final long blobSize;
  private final int identity;
  private final int pageShift;
  private final int pointCount;
  private final int pageCount;
  private final DecodedExtent decoded;
  private final AtomicReferenceArray<@Nullable Sheet> sheets =
      new AtomicReferenceArray<>(CACHED_SHEETS);

  static void write(
      OutputStream out,
      CompressedStream stream,
      DecodedExtent decoded,
      List<SeekPoint> points,
      int[] sums)
      throws IOException {
    int directorySize = (int) directorySize(points.size(), sums.length);
    ByteBuffer directory = ByteBuffer.allocate(directorySize);
    long offset = sheetOffset(sheetCount(directorySize)) - (-directorySize & (SHEET - 1));
    for (SeekPoint point : points) {
      byte[] state = point.state();
      directory.putLong(point.plain()).putLong(point.bit()).putLong(offset);
      directory.putInt(state.length).putInt(Buffers.crc32c(state, 0, state.length));
      offset += state.length;
    }
    directory.asIntBuffer().put(sums);
    int identity = Buffers.crc32c(directory.array(), 0, directorySize);

    ByteBuffer header = ByteBuffer.allocate(HEADER).putLong(MAGIC).putInt(VERSION);
    header.put(label(stream.format())).putLong(stream.pages().size()).putLong(offset);
    header.putLong(decoded.size()).putLong(decoded.trailerOffset()).putLong(decoded.footprint());
    header.putInt(Integer.numberOfTrailingZeros(stream.pages().pageSize()));
    header.putInt(points.size()).putInt(sums.length).putInt(identity);
    header.putInt(Buffers.crc32c(header.array(), 0, HEADER - 4));

    OutputStream buffered = new BufferedOutputStream(out, 1 << 16);
    buffered.write(header.array());
    for (int at = 0; at < directorySize; at += SHEET) {
      int length = Math.min(SHEET, directorySize - at);
      int sum = checksum(identity, at / SHEET, directory.array(), at, length);
      buffered.write(directory.array(), at, length);
      buffered.write(ByteBuffer.allocate(4).putInt(sum).array());
    }
    for (SeekPoint point : points) {
      buffered.write(point.state());
    }
    buffered.flush();
  }

  SavedPoints(Source blob, Compression format, long rawSize) throws IOException {
    this.blob = blob;
    blobSize = blob.size();
    ByteBuffer header = ByteBuffer.wrap(fetch(0, HEADER));
    require(header.getLong() == MAGIC && header.getInt() == VERSION, "unknown format or version");
    int sum = Buffers.crc32c(header.array(), 0, HEADER - 4);
    require(header.getInt(HEADER - 4) == sum, "the header fails its checksum");
    require(
        Buffers.take(header, LABEL).equals(ByteBuffer.wrap(label(format)))
            && header.getLong() == rawSize,
        "they were made for another archive");
    require(header.getLong() == blobSize, "their length has changed");
    decoded = new DecodedExtent(header.getLong(), true, header.getLong(), header.getLong());
    pageShift = header.getInt();
    pointCount = header.getInt();
    pageCount = header.getInt();
    identity = header.getInt();
    require(
        decoded.size() >= 0
            && decoded.footprint() >>> 32 == 0
            && pageShift == RawPages.shiftFor(rawSize)
            && pointCount > 0
            && pageCount >= 0,
        "the header is malformed");
  }

  DecodedExtent decoded() {
    return decoded;
  }

  int pageShift() {
    return pageShift;
  }

  @Override
  public Span spanAt(long plain) throws IOException {
    int low = 0;
    long end = Long.MAX_VALUE;
    for (int high = pointCount; high - low > 1; ) {
      int middle = (low + high) >>> 1;
      long start = directoryAt((long) middle * RECORD, RECORD).getLong();
      if (start <= plain) {
        low = middle;
      } else {
        high = middle;
        end = start;
      }
    }
    ByteBuffer record = directoryAt((long) low * RECORD, RECORD);
    long start = record.getLong(0);
    require(start >= 0 && start <= plain, "a point is out of order");
    return new Span(start, end, () -> load(record.duplicate()));
  }

  private SeekPoint load(ByteBuffer record) throws IOException {
    long plain = record.getLong();
    long bit = record.getLong();
    long offset = record.getLong();
    int length = record.getInt();
    require(bit >= 0 && length >= 0 && length <= MOST_STATE, "a point is malformed");
    byte[] state = fetch(offset, length);
    require(record.getInt() == Buffers.crc32c(state, 0, length), "a point fails its checksum");
    return new SeekPoint(plain, bit, state);
  }

  @Override
  public void check(long page, int sum) throws IOException {
    // Pages that the first pass never read lie behind the stream, and decide nothing.
    if (page < pageCount) {
      int saved = directoryAt(directorySize(pointCount, page), Integer.BYTES).getInt();
      require(saved == sum, "the archive has changed");
    }
  }

  void checkAll(Source raw) throws IOException {
    RawPages pages = new RawPages(raw, raw.size(), pageShift, this);
    byte[] page = new byte[pages.pageSize()];
    for (long number = 0; number < pageCount; number++) {
      pages.read(number << pageShift, page, 0, page.length);
    }
  }

  void copyTo(OutputStream out) throws IOException {
    new SourceStream(blob, 0).transferTo(out);
  }

  private ByteBuffer directoryAt(long offset, int length) throws IOException {
    long number = offset / SHEET;
    int slot = (int) (number % CACHED_SHEETS);
    Sheet sheet = sheets.get(slot);
    if (sheet == null || sheet.number != number) {
      int size = (int) Math.min(SHEET, directorySize(pointCount, pageCount) - number * SHEET);
      ByteBuffer bytes = ByteBuffer.wrap(fetch(sheetOffset(number), size + 4));
      int sum = checksum(identity, (int) number, bytes.array(), 0, size);
      require(bytes.getInt(size) == sum, "the directory fails its checksum");
      sheet = new Sheet(number, bytes);
      sheets.set(slot, sheet);
    }
    return sheet.bytes.slice((int) (offset % SHEET), length);
  }

  private byte[] fetch(long offset, int length) throws IOException {
    require(offset >= 0 && offset <= blobSize - length, "they are cut short");
    try {
      return blob.readBytes(offset, length);
    } catch (EOFException e) {
      throw withCause(new StaleSeekPointsException("they are cut short"), e);
    }
  }

  private static long directorySize(long points, long pages) {
    return points * RECORD + pages * Integer.BYTES;
  }

  private static long sheetCount(long directorySize) {
    return (directorySize + SHEET - 1) / SHEET;
  }

  private static long sheetOffset(long number) {
    return HEADER + number * (SHEET + 4);
  }

  private static byte[] label(Compression format) {
    return Arrays.copyOf(format.label().getBytes(US_ASCII), LABEL);
  }

  /** The identity and the number tie a sheet to its blob and to its place there. */
  private static int checksum(int identity, int number, byte[] bytes, int offset, int length) {
    return Buffers.crc32c(bytes, offset, length) ^ (identity + number);
  }

  private static void require(boolean condition, String otherwise) throws StaleSeekPointsException {
    if (!condition) {
      throw new StaleSeekPointsException(otherwise);
    }
  }
}
