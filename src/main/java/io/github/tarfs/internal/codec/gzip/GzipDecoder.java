package io.github.tarfs.internal.codec.gzip;

import io.github.tarfs.internal.base.Magic;
import io.github.tarfs.internal.codec.Decoder;
import io.github.tarfs.internal.codec.RawInput;
import io.github.tarfs.internal.codec.SeekPoint;
import io.github.tarfs.internal.codec.SeekPointSink;
import java.io.IOException;
import java.util.zip.CRC32;
import org.jspecify.annotations.Nullable;

/** The members of a gzip file (RFC 1952), with a seek point at the start of any chunk. */
public final class GzipDecoder implements Decoder {
  private static final int HEADER_CRC = 2;
  private static final int EXTRA = 4;
  private static final int NAME = 8;
  private static final int COMMENT = 16;
  private static final int RESERVED = 0xe0;

  private final RawInput input;
  private final DeflateReader deflate;
  private final @Nullable SeekPointSink found;
  private final CRC32 crc = new CRC32();
  private long plain;
  private long memberStart;
  private boolean inMember;

  public GzipDecoder(RawInput input, SeekPoint from, @Nullable SeekPointSink found)
      throws IOException {
    this.input = input;
    this.found = found;
    deflate = found == SeekPointSink.NONE ? new NativeInflate(input) : new Inflate(input);
    if (!from.isStart() && deflate instanceof Inflate inflate) {
      inflate.resume(from);
      inMember = true;
    }
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    while (inMember || beginMember()) {
      if (found != null
          && plain % SeekPoint.ALIGNMENT == 0
          && found.wants(plain)
          && deflate instanceof Inflate inflate) {
        inflate.mark(plain);
      }
      int count = deflate.read(into, offset, length);
      if (count < 0) {
        endMember();
        continue;
      }
      if (found != null) {
        plain += count;
        crc.update(into, offset, count);
        SeekPoint point = deflate instanceof Inflate inflate ? inflate.finishedPoint() : null;
        if (point != null) {
          found.offer(point);
        }
      }
      return count;
    }
    return -1;
  }

  private boolean beginMember() throws IOException {
    if (!input.beginsWith(Magic.GZIP, 3)) {
      if (input.buffered() == 1 && input.peek(1) != 0) {
        throw input.strayBytes(); // gzip takes a lone byte for a member that is cut short
      }
      return false;
    }
    crc.reset();
    passHeaderBytes(3);
    int flags = headerNumber(1);
    if ((flags & RESERVED) != 0) {
      throw input.corrupt("the header has unknown flags");
    }
    passHeaderBytes(6);
    if ((flags & EXTRA) != 0) {
      passHeaderBytes(headerNumber(2));
    }
    for (int strings = Integer.bitCount(flags & (NAME | COMMENT)); strings > 0; ) {
      strings -= headerNumber(1) == 0 ? 1 : 0;
    }
    if ((flags & HEADER_CRC) != 0 && input.number(2) != (crc.getValue() & 0xffff)) {
      throw input.corrupt("the header checksum does not match");
    }
    crc.reset();
    memberStart = plain;
    deflate.restart();
    inMember = true;
    return true;
  }

  private int headerNumber(int bytes) throws IOException {
    input.require(bytes);
    crc.update(input.buffer, input.at, bytes);
    return (int) input.number(bytes);
  }

  private void passHeaderBytes(int count) throws IOException {
    for (int i = 0; i < count; i++) {
      crc.update(input.nextByte());
    }
  }

  private void endMember() throws IOException {
    long sum = input.number(4);
    if (found != null && sum != crc.getValue()) {
      throw input.corrupt("the checksum does not match");
    }
    int size = (int) input.number(4);
    if (found != null && size != (int) (plain - memberStart)) {
      throw input.corrupt("the recorded length does not match");
    }
    inMember = false;
  }

  @Override
  public long footprint() {
    return 192 << 10;
  }

  @Override
  public void close() {
    deflate.close();
  }
}
