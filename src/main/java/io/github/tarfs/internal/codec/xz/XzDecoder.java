package io.github.tarfs.internal.codec.xz;

import io.github.tarfs.internal.base.Fault;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.CorruptStreamException;
import io.github.tarfs.internal.codec.HeapBudget;
import io.github.tarfs.internal.codec.RawInput;
import io.github.tarfs.internal.codec.SeekPoint;
import io.github.tarfs.internal.codec.SeekPointSink;
import io.github.tarfs.internal.codec.UnitDecoder;
import io.github.tarfs.internal.codec.UnitsAhead;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.zip.CRC32;
import org.jspecify.annotations.Nullable;
import org.tukaani.xz.ArrayCache;
import org.tukaani.xz.BasicArrayCache;
import org.tukaani.xz.CorruptedInputException;
import org.tukaani.xz.MemoryLimitException;
import org.tukaani.xz.SingleXZInputStream;

/** The blocks of an xz file, across its streams. */
public final class XzDecoder extends UnitDecoder {
  private static final int BETWEEN_STREAMS = -1;

  private final HeapBudget memory;
  private final Dictionaries arrays = new Dictionaries();
  private final CRC32 records = new CRC32();
  private final UnitsAhead<XzBlock> ahead;
  private long blockPlain;
  private long blockCount;
  private int check;

  /** Null while a block that was decoded ahead is read. */
  private @Nullable XzBlockStream block;

  private InputStream decoded = InputStream.nullInputStream();

  /** Reuses arrays from block to block, and learns the size of the dictionary on the way. */
  private final class Dictionaries extends BasicArrayCache {
    @Override
    public byte[] getByteArray(int size, boolean fillWithZeros) {
      noteFootprint(size);
      return super.getByteArray(size, fillWithZeros);
    }
  }

  public XzDecoder(
      RawInput input, SeekPoint from, @Nullable SeekPointSink found, HeapBudget memory) {
    super(input, from, found);
    this.memory = memory;
    check = from.state().length == 0 ? BETWEEN_STREAMS : from.state()[0] & 15;
    ArrayCache shared = new BasicArrayCache();
    ahead =
        new UnitsAhead<>(
            input,
            (distance, most) -> XzBlock.find(input, distance, most, check, footprint(), shared),
            memory);
  }

  @Override
  protected boolean beginUnit() throws IOException {
    while (check != BETWEEN_STREAMS || beginStream()) {
      input.require(1);
      if (input.peek(1) != 0) {
        offerPoint(8 * input.position(), (byte) check);
        openBlock();
        return true;
      }
      endStream();
    }
    return false;
  }

  private void openBlock() throws IOException {
    decoded.close();
    block = null;
    blockPlain = 0;
    XzBlock whole = ahead.take(usesAllCores());
    if (whole != null) {
      endBlock(whole.record());
      return;
    }
    block = new XzBlockStream(input, check);
    decoded = new SingleXZInputStream(block, (int) (memory.window() >> 10), arrays);
  }

  private void endBlock(byte[] record) {
    records.update(record);
    blockCount++;
  }

  private boolean beginStream() throws IOException {
    if (input.position() > 0) {
      long end = input.position();
      input.passZeros();
      if (XzFormat.padding(input.position() - end) != 0) {
        String problem = "the padding after a stream is not a multiple of four bytes";
        throw new CorruptStreamException(Fault.Kind.TRAILING, Compression.XZ, problem, end);
      } else if (input.peek(XzFormat.MAGIC_SIZE) != XzFormat.MAGIC) {
        input.requireEnd(XzFormat.MAGIC, XzFormat.MAGIC_SIZE);
        return false;
      }
    }
    input.require(XzFormat.HEADER_SIZE);
    check = input.buffer[input.at + XzFormat.MAGIC_SIZE + 1] & 15;
    expect(XzFormat.header(check), "the stream header is invalid");
    records.reset();
    blockCount = 0;
    return true;
  }

  private void endStream() throws IOException {
    long start = input.position();
    CRC32 whole = new CRC32();
    CRC32 listed = new CRC32();
    whole.update(input.nextByte());
    long count = indexNumber(whole, new CRC32());
    for (long i = 0; i < count; i++) {
      indexNumber(whole, listed);
      indexNumber(whole, listed);
    }
    for (int left = XzFormat.padding(input.position() - start); left > 0; left--) {
      whole.update(input.nextByte());
    }
    if (input.number(4) != whole.getValue()
        || (isFirstPass() && (count != blockCount || listed.getValue() != records.getValue()))) {
      throw input.corrupt("the index does not match the blocks");
    }
    expect(XzFormat.footer(check, input.position() - start), "the stream footer is invalid");
    check = BETWEEN_STREAMS;
  }

  private long indexNumber(CRC32 whole, CRC32 listed) throws IOException {
    long number = 0;
    for (int shift = 0; shift < 63; shift += 7) {
      int next = input.nextByte();
      whole.update(next);
      listed.update(next);
      number |= (next & 0x7fL) << shift;
      if (next < 0x80) {
        return number;
      }
    }
    throw input.corrupt("the index is invalid");
  }

  private void expect(byte[] bytes, String otherwise) throws IOException {
    input.require(bytes.length);
    if (!Arrays.equals(bytes, 0, bytes.length, input.buffer, input.at, input.at + bytes.length)) {
      throw input.corrupt(otherwise);
    }
    input.pass(bytes.length);
  }

  @Override
  protected int readUnit(byte[] into, int offset, int length) throws IOException {
    XzBlockStream current = block;
    if (current == null) {
      return ahead.read(into, offset, length);
    }
    try {
      // The library fills what it is given, and for that would wait for the next chunk.
      long inChunk = Math.max(1, current.plainSize() - blockPlain);
      int count = decoded.read(into, offset, (int) Math.min(inChunk, toTarBlockEnd(length)));
      if (count < 0) {
        endBlock(current.record());
      }
      blockPlain += count;
      return count;
    } catch (MemoryLimitException e) {
      throw memory.windowTooLarge(Compression.XZ, (long) e.getMemoryNeeded() << 10);
    } catch (OutOfMemoryError e) {
      throw memory.windowTooLarge(Compression.XZ, footprint());
    } catch (CorruptedInputException e) {
      throw current.isCut() ? input.cutShort() : e;
    }
  }

  @Override
  protected boolean hasInputForMore() {
    return block != null && block.reachesBeyond(blockPlain + TAR_BLOCK);
  }

  @Override
  public void close() {
    ahead.close();
    super.close();
  }
}
