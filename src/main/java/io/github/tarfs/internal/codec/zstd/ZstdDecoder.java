package io.github.tarfs.internal.codec.zstd;

import com.github.luben.zstd.ZstdIOException;
import com.github.luben.zstd.ZstdInputStreamNoFinalizer;
import io.github.tarfs.internal.base.Magic;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.CorruptStreamException;
import io.github.tarfs.internal.codec.HeapBudget;
import io.github.tarfs.internal.codec.LimitException;
import io.github.tarfs.internal.codec.RawInput;
import io.github.tarfs.internal.codec.SeekPoint;
import io.github.tarfs.internal.codec.SeekPointSink;
import io.github.tarfs.internal.codec.UnitDecoder;
import io.github.tarfs.internal.codec.UnitsAhead;
import java.io.IOException;
import java.io.InputStream;
import org.apache.commons.io.IOUtils;
import org.jspecify.annotations.Nullable;

/** The frames of a zstd file (RFC 8878), handed to the library a block at a time. */
public final class ZstdDecoder extends UnitDecoder {
  private final HeapBudget memory;
  private final UnitsAhead<ZstdFrame> ahead;
  private final Pieces pieces = new Pieces();

  /** Before 1.6, only the library's streams can be told to accept a large window. */
  private final ZstdInputStreamNoFinalizer library;

  private boolean begun;
  private boolean decodedAhead;

  /**
   * A call that fails loses its output. The library asks for the next header, block or checksum
   * only once it has delivered all of the one before, because this never has any available.
   */
  private final class Pieces extends InputStream {
    private long start;
    private int left;
    private boolean lastBlock;
    private int checksumLeft;

    void beginFrame(int descriptor) {
      start = input.position();
      left = ZstdFrame.headerSize(descriptor);
      lastBlock = false;
      checksumLeft = ZstdFrame.checksumSize(descriptor);
    }

    @Override
    public int read() throws IOException {
      byte[] one = new byte[1];
      return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
      if (left == 0 && !advance()) {
        return -1;
      }
      input.require(1);
      int count = input.read(into, offset, Math.min(length, left));
      left -= count;
      return count;
    }

    private boolean advance() throws IOException {
      start = input.position();
      if (lastBlock) {
        left = checksumLeft;
        checksumLeft = 0;
      } else {
        input.require(ZstdFrame.BLOCK_HEADER);
        int header = (int) input.peek(ZstdFrame.BLOCK_HEADER);
        lastBlock = ZstdFrame.isLast(header);
        left = ZstdFrame.blockSize(header);
      }
      return left > 0;
    }
  }

  public ZstdDecoder(
      RawInput input, SeekPoint from, @Nullable SeekPointSink found, HeapBudget memory)
      throws IOException {
    super(input, from, found);
    this.memory = memory;
    ahead =
        new UnitsAhead<>(input, (distance, most) -> ZstdFrame.find(input, distance, most), memory);
    library = new ZstdInputStreamNoFinalizer(pieces).setLongMax(31);
  }

  @Override
  protected boolean beginUnit() throws IOException {
    if (input.passSkippableFrames() != Magic.ZSTD) {
      input.requireEnd(Magic.ZSTD, 4);
      if (!begun) {
        throw input.cutShort();
      }
      return false;
    }
    offerPoint(8 * input.position());
    input.require(ZstdFrame.HEADER_START);
    int descriptor = (int) input.numberAhead(4, 1);
    input.require(ZstdFrame.headerSize(descriptor));
    long dictionary = ZstdFrame.dictionary(input, descriptor);
    if (dictionary != 0) {
      String problem = "needs the dictionary " + dictionary + "; decompress it with zstd -D first";
      // Behind frames that need none, this is far more likely damage, which salvage stops at.
      throw begun
          ? input.corrupt("a frame " + problem)
          : new LimitException("the zstd stream " + problem);
    }
    begun = true;
    long window = ZstdFrame.window(input, descriptor);
    if (window > memory.window()) {
      throw memory.windowTooLarge(Compression.ZSTD, window);
    }
    noteFootprint(window);
    pieces.beginFrame(descriptor);
    decodedAhead = ahead.take(usesAllCores()) != null;
    return true;
  }

  @Override
  protected int readUnit(byte[] into, int offset, int length) throws IOException {
    try {
      return decodedAhead ? ahead.read(into, offset, length) : library.read(into, offset, length);
    } catch (ZstdIOException e) {
      if (input.failed()) {
        throw e;
      }
      throw new CorruptStreamException(
          Compression.ZSTD, String.valueOf(e.getMessage()), pieces.start);
    }
  }

  @Override
  public void close() {
    ahead.close();
    super.close();
    IOUtils.closeQuietly(library);
  }
}
