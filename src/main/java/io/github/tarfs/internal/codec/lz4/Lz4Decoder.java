package io.github.tarfs.internal.codec.lz4;

import io.github.tarfs.internal.base.Magic;
import io.github.tarfs.internal.base.MemoryShare;
import io.github.tarfs.internal.codec.HeapBudget;
import io.github.tarfs.internal.codec.RawInput;
import io.github.tarfs.internal.codec.SeekPoint;
import io.github.tarfs.internal.codec.SeekPointSink;
import io.github.tarfs.internal.codec.UnitDecoder;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;

/** The frames of an lz4 file, and the blocks of the legacy format that {@code lz4 -l} writes. */
public final class Lz4Decoder extends UnitDecoder {
  private static final int LEGACY_BLOCK = 8 << 20;
  private static final int MOST_LEGACY_COMPRESSED = LEGACY_BLOCK + LEGACY_BLOCK / 255 + 16;
  private static final byte IN_LEGACY_FRAME = 1;

  /** A stream that ends before this is decoded sooner than the library is loaded. */
  private static final int LIBRARY_FROM = 512 << 10;

  // The flags of a frame.
  private static final int VERSION_MASK = 0xc0;
  private static final int VERSION = 0x40;
  private static final int INDEPENDENT_BLOCKS = 0x20;
  private static final int BLOCK_CHECKSUMS = 0x10;
  private static final int CONTENT_SIZE = 8;
  private static final int CONTENT_CHECKSUM = 4;
  private static final int RESERVED = 2;
  private static final int DICTIONARY = 1;

  // The byte behind the flags has the size of blocks in these bits, and no others.
  private static final int BLOCK_SIZE_MASK = 0x70;
  private static final int LEAST_BLOCK_SIZE = 0x40;

  private final Lz4Blocks blocks;
  private final HeapBudget memory;
  private boolean mayUseLibrary;
  private @Nullable WholeBlocks wholeBlocks;
  private @Nullable InputStream whole;
  private int mostPlain;
  private boolean legacy;
  private int flags;
  private long statedSize;
  private long frameSize;
  private int blockSize;
  private @Nullable XxHash32 blockChecksum;
  private @Nullable XxHash32 contentChecksum;

  public Lz4Decoder(
      RawInput input,
      SeekPoint from,
      @Nullable SeekPointSink found,
      HeapBudget memory,
      boolean hasLibrary) {
    super(input, from, found);
    this.memory = memory;
    mayUseLibrary = hasLibrary;
    blocks = new Lz4Blocks(input);
    legacy = from.state().length > 0;
  }

  @Override
  protected boolean beginUnit() throws IOException {
    int next = input.passSkippableFrames();
    for (; next == Magic.LZ4_LEGACY; next = input.passSkippableFrames()) {
      input.pass(4);
      legacy = true;
    }
    long start = input.position();
    blocks.forgetWindow();
    blockChecksum = null;
    contentChecksum = null;
    if (next == Magic.LZ4) {
      legacy = false;
      offerPoint(8 * start);
      readFrameHeader();
      return true;
    }
    // A legacy frame has no end mark: it ends with the input, or at a magic number.
    if (legacy && next > 0 && next <= MOST_LEGACY_COMPRESSED) {
      offerPoint(8 * start, IN_LEGACY_FRAME);
      input.pass(4);
      flags = INDEPENDENT_BLOCKS;
      mostPlain = LEGACY_BLOCK;
      beginBlock(next, /* stored= */ false);
      return true;
    }
    input.requireEnd(Magic.LZ4, 4);
    if (mostPlain == 0) {
      throw input.cutShort(); // There was no frame, or a legacy one with no block.
    }
    return false;
  }

  private void readFrameHeader() throws IOException {
    input.pass(4);
    input.require(1);
    flags = (int) input.peek(1);
    if ((flags & VERSION_MASK) != VERSION) {
      throw input.corrupt("the header has an unknown version");
    }
    int size = 2 + (has(CONTENT_SIZE) ? 8 : 0) + (has(DICTIONARY) ? 4 : 0);
    input.require(size);
    int blockCode = (int) input.numberAhead(1, 1);
    if (has(RESERVED) || (blockCode & ~BLOCK_SIZE_MASK) != 0) {
      throw input.corrupt("the header has unknown flags");
    } else if (blockCode < LEAST_BLOCK_SIZE) {
      throw input.corrupt("the header has an unknown block size");
    }
    mostPlain = 256 << (2 * (blockCode >> 4));
    statedSize = has(CONTENT_SIZE) ? input.numberAhead(2, 8) : 0;
    frameSize = 0;
    XxHash32 header = new XxHash32();
    header.update(input.buffer, input.at, size);
    input.pass(size);
    if (input.nextByte() != (header.value() >> 8 & 0xff)) {
      throw input.corrupt("the header checksum does not match");
    }
    // Later passes are covered by the checksums of the compressed pages.
    contentChecksum = has(CONTENT_CHECKSUM) && isFirstPass() ? new XxHash32() : null;
  }

  private boolean has(int flag) {
    return (flags & flag) != 0;
  }

  @Override
  protected int readUnit(byte[] into, int offset, int length) throws IOException {
    int count =
        whole != null ? whole.read(into, offset, length) : blocks.read(into, offset, length);
    if (count < 0) {
      return !legacy && nextBlock() ? 0 : -1;
    }
    frameSize += count;
    blockSize += count;
    if (blockSize > mostPlain) {
      throw tooLarge();
    } else if (contentChecksum != null) {
      contentChecksum.update(into, offset, count);
    }
    return count;
  }

  /** Ends the current block, if any, and begins the next; false at the end of the frame. */
  private boolean nextBlock() throws IOException {
    if (blockChecksum != null && (int) input.number(4) != blockChecksum.value()) {
      throw input.corrupt("a block fails its checksum");
    }
    int header = (int) input.number(4);
    if (header == 0) {
      int sum = has(CONTENT_CHECKSUM) ? (int) input.number(4) : 0;
      if (contentChecksum != null && sum != contentChecksum.value()) {
        throw input.corrupt("the checksum does not match");
      } else if (statedSize != 0 && statedSize != frameSize) {
        throw input.corrupt("the recorded length does not match");
      }
      return false;
    }
    if (has(INDEPENDENT_BLOCKS)) {
      blocks.forgetWindow();
    }
    blockChecksum = has(BLOCK_CHECKSUMS) ? new XxHash32() : null;
    // The highest bit marks a stored block, and with it even a size of zero is no end mark.
    beginBlock(header & Integer.MAX_VALUE, header < 0);
    return true;
  }

  private IOException tooLarge() {
    return input.corrupt("a block is larger than its frame allows");
  }

  private void beginBlock(int size, boolean stored) throws IOException {
    if (!legacy && size > mostPlain) {
      throw tooLarge();
    }
    blockSize = 0;
    whole = !stored && has(INDEPENDENT_BLOCKS) ? decodeWhole(size) : null;
    if (whole == null) {
      blocks.begin(size, stored, blockChecksum);
      return;
    }
    if (blockChecksum != null) {
      blockChecksum.update(input.buffer, input.at, size);
    }
    input.pass(size);
  }

  private @Nullable InputStream decodeWhole(int size) {
    // The input's buffer may grow to twice the block.
    long needed = 3L * mostPlain;
    if (!mayUseLibrary
        || size > mostPlain
        || needed > memory.coders()
        || input.position() + size < LIBRARY_FROM
        || (wholeBlocks == null && needed > MemoryShare.room())
        || !input.arrived(size)) {
      return null;
    }
    noteFootprint(needed);
    try {
      if (wholeBlocks == null) {
        wholeBlocks = new WholeBlocks();
      }
    } catch (LinkageError e) {
      mayUseLibrary = false;
      return null;
    }
    return wholeBlocks.decode(input, size, mostPlain);
  }
}
