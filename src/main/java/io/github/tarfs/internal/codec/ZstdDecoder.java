package io.github.tarfs.internal.codec;

import com.github.luben.zstd.ZstdDecompressCtx;
import com.github.luben.zstd.ZstdException;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** The frames of a zstd file (RFC 8878), handed to the library a block at a time. */
final class ZstdDecoder extends UnitDecoder {
  private static final int SINGLE_SEGMENT = 0x20;
  private static final int HAS_CHECKSUM = 4;
  private static final int RUN_BLOCK = 1;

  private final HeapBudget memory;
  private final ZstdDecompressCtx context = new ZstdDecompressCtx().setLongMax(31);

  /** What is left of the header, block or checksum being handed over. */
  private int pieceLeft;

  private boolean lastBlock;
  private boolean checksumFollows;
  private boolean drained;
  private boolean frameDone;

  ZstdDecoder(RawInput input, SeekPoint from, @Nullable SeekPointSink found, HeapBudget memory) {
    super(input, from, found);
    this.memory = memory;
  }

  @Override
  protected boolean beginUnit() throws IOException {
    if (input.passSkippableFrames() != Magic.ZSTD) {
      input.refuseCut(Magic.ZSTD, 4);
      if (input.position() == 0) {
        throw input.corrupt("there is no zstd frame");
      }
      return false;
    }
    offerPoint(8 * input.position());
    input.require(5);
    int descriptor = input.buffer[input.at + 4] & 0xff;
    boolean single = (descriptor & SINGLE_SEGMENT) != 0;
    int sizeBytes = descriptor >> 6 == 0 ? (single ? 1 : 0) : 1 << (descriptor >> 6);
    int dictionaryBytes = (1 << (descriptor & 3)) >> 1;
    pieceLeft = (single ? 5 : 6) + dictionaryBytes + sizeBytes;
    input.require(pieceLeft);
    long window = single ? contentSize(sizeBytes) : windowSize(input.buffer[input.at + 5] & 0xff);
    if (window > memory.window()) {
      throw memory.windowTooLarge(Compression.ZSTD, window);
    }
    noteFootprint(window);
    checksumFollows = (descriptor & HAS_CHECKSUM) != 0;
    lastBlock = false;
    frameDone = false;
    return true;
  }

  /** The last field of the header, near enough: its two-byte form counts from 256. */
  private long contentSize(int bytes) {
    long size = 0;
    for (int i = 1; i <= bytes; i++) {
      size = size << 8 | (input.buffer[input.at + pieceLeft - i] & 0xff);
    }
    return size < 0 ? Long.MAX_VALUE : size;
  }

  private static long windowSize(int descriptor) {
    return (8L + (descriptor & 7)) << (7 + (descriptor >> 3));
  }

  @Override
  protected int readUnit(byte[] into, int offset, int length) throws IOException {
    if (frameDone) {
      return -1;
    }
    // A call that fails loses its output, so one block is drained before the next goes in.
    if (pieceLeft == 0 && drained) {
      pieceLeft = nextPiece();
    }
    if (pieceLeft > 0 && drained) {
      input.require(1);
    }
    int available = Math.min(pieceLeft, input.limit - input.at);
    ByteBuffer source = ByteBuffer.wrap(input.buffer, input.at, available);
    ByteBuffer target = ByteBuffer.wrap(into, offset, length);
    try {
      frameDone = context.decompressByteBufferStream(target, source);
    } catch (ZstdException e) {
      throw input.corrupt(String.valueOf(e.getMessage()));
    }
    pieceLeft -= source.position() - input.at;
    input.at = source.position();
    drained = target.hasRemaining();
    return target.position() - offset;
  }

  private int nextPiece() throws IOException {
    if (!lastBlock) {
      input.require(3);
      int header = (int) input.peek(3);
      lastBlock = (header & 1) != 0;
      return 3 + ((header >> 1 & 3) == RUN_BLOCK ? 1 : header >> 3);
    } else if (checksumFollows) {
      checksumFollows = false;
      return 4;
    }
    throw input.corrupt("a frame does not end after its last block");
  }

  @Override
  public void close() {
    context.close();
  }
}
