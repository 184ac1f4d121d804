package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.base.Scale;
import io.github.tarfs.internal.bytes.Buffers;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.format.SparseMap;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Tar bytes written in order, through a buffer. */
abstract class TarOutput {
  final byte[] buffer = new byte[Scale.of(256 << 10)];

  /** Where the buffer's first byte belongs, and how many it holds. */
  long start;

  int fill;

  TarOutput(long start) {
    this.start = start;
  }

  /** Empties the buffer, or fails and leaves it as it is. */
  abstract void flush() throws IOException;

  final long position() {
    return start + fill;
  }

  /** How much of {@code wanted} the buffer takes, once it has been emptied if it was full. */
  final int room(long wanted) throws IOException {
    if (fill == buffer.length) {
      flush();
    }
    return (int) Math.min(wanted, buffer.length - fill);
  }

  final void put(byte[] bytes) throws IOException {
    put(ByteBuffer.wrap(bytes));
  }

  final void put(ByteBuffer from) throws IOException {
    while (from.hasRemaining()) {
      int count = room(from.remaining());
      from.get(buffer, fill, count);
      fill += count;
    }
  }

  /** Adds zeros up to {@code end}. */
  final void zerosTo(long end) throws IOException {
    while (position() < end) {
      int count = room(end - position());
      Arrays.fill(buffer, fill, fill + count, (byte) 0);
      fill += count;
    }
  }

  final void pad() throws IOException {
    zerosTo(Blocks.padded(position()));
  }

  final void copy(Source source, long from, long to) throws IOException {
    for (long at = from; at < to; ) {
      int room = room(to - at);
      int count = Buffers.readAtMost(source, at, ByteBuffer.wrap(buffer, fill, room), room);
      if (count < 0) {
        throw new EOFException("the archive was cut short while open: no data at byte " + at);
      }
      fill += count;
      at += count;
    }
  }

  final void putMember(byte[] header, Members.@Nullable Data data) throws IOException {
    put(header);
    if (data != null) {
      putContent(data.bytes().get(), data.sparse());
    }
  }

  /** Adds a member's data, without its holes if it has a map, and the padding. */
  final void putContent(Source content, @Nullable SparseMap map) throws IOException {
    if (map == null) {
      copy(content, 0, content.size());
    }
    for (int range = 0; map != null && range < map.count(); range++) {
      copy(content, map.start(range), map.end(range));
    }
    pad();
  }
}
