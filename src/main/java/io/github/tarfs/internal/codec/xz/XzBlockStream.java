package io.github.tarfs.internal.codec.xz;

import io.github.tarfs.internal.codec.RawInput;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;

/**
 * One block of an xz file, dressed up as a whole stream for the library.
 *
 * <p>The library seeks only by the index at the end of a file, which a cut file lacks and trailing
 * bytes hide. The sizes in the LZMA2 chunk headers show where a block ends without it.
 */
final class XzBlockStream extends InputStream {

  private enum Next {
    BLOCK_HEADER,
    CHUNK,
    ENDING,
    NOTHING
  }

  private final RawInput input;
  private final int check;

  private final long start;
  private final byte[] one = new byte[1];
  private ByteBuffer made;
  private Next next = Next.BLOCK_HEADER;
  private int pieceLeft;
  private long plainSize;
  private long unpaddedSize;
  private boolean cut;

  XzBlockStream(RawInput input, int check) {
    this.input = input;
    this.check = check;

    start = input.position();
    made = ByteBuffer.wrap(XzFormat.header(check));
  }

  /** The block's entry in the index, once it has been read. */
  byte[] record() {
    return XzFormat.record(unpaddedSize, plainSize);
  }

  /** How much the chunks so far hold. */
  long plainSize() {
    return plainSize;
  }

  /** Tells whether the input ends within the current chunk. */
  boolean isCut() {
    return cut;
  }

  @Override
  public int read() throws IOException {
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    if (pieceLeft == 0 && !made.hasRemaining() && !advance()) {
      return -1;
    }
    if (made.hasRemaining()) {
      int count = Math.min(length, made.remaining());
      made.get(into, offset, count);
      return count;
    }
    int count = input.read(into, offset, Math.min(length, pieceLeft));
    if (count < 0) {
      throw input.cutShort();
    }
    pieceLeft -= count;
    return count;
  }

  private boolean advance() throws IOException {
    switch (next) {
      case BLOCK_HEADER -> {
        pieceLeft = 4 * (peekByte() + 1);
        next = Next.CHUNK;
      }
      case CHUNK -> pieceLeft = chunkSize();
      case ENDING -> {
        made = ByteBuffer.wrap(XzFormat.ending(check, 1, record()));
        next = Next.NOTHING;
      }
      case NOTHING -> {
        return false;
      }
    }
    return true;
  }

  private int chunkSize() throws IOException {
    int control = peekByte();
    if (control == 0) {
      long size = input.position() + 1 - start;
      unpaddedSize = size + XzFormat.checkSize(check);
      next = Next.ENDING;
      return 1 + XzFormat.padding(size) + XzFormat.checkSize(check);
    }
    boolean stored = Lzma2Chunk.isStored(control);
    input.require(stored ? 3 : Lzma2Chunk.SIZES_END);
    Lzma2Chunk chunk = Lzma2Chunk.at(input.buffer, input.at);
    plainSize += chunk.plain();
    int size = chunk.header() + chunk.data();
    boolean cutInData = !stored && !input.ensure(size) && input.buffered() > chunk.header();
    return cutInData ? shorten(chunk.header(), input.buffered() - chunk.header()) : size;
  }

  /** Tells whether the chunks so far hold more than {@code plain} bytes, and have all arrived. */
  boolean reachesBeyond(long plain) {
    return plainSize > plain && input.buffered() >= pieceLeft;
  }

  /**
   * The library decodes nothing of a chunk that it cannot read whole, and a small archive is a
   * single chunk. Told that the chunk ends with the input, it decodes as far as that goes.
   */
  private int shorten(int header, int data) throws IOException {
    cut = true;
    made = ByteBuffer.wrap(input.readNBytes(header)).putChar(3, (char) (data - 1));
    return data;
  }

  private int peekByte() throws IOException {
    input.require(1);
    return (int) input.peek(1);
  }
}
