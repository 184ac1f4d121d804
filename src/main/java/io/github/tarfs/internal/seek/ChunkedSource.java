package io.github.tarfs.internal.seek;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import org.jspecify.annotations.Nullable;

/** Plain bytes served from the cache, from the spool, or by decoding them again. */
abstract class ChunkedSource implements Decompressed {
  /** More would not pay, since any chunk of gzip is decoded again in well under a millisecond. */
  private static final long MOST_GZIP_CACHE = 8 << 20;

  final ChunkCache cache;
  final Spool spool;
  private final Replay replay;
  private volatile boolean closed;

  /** Reading may go through the stream twice, a first pass included, without the spool. */
  ChunkedSource(CompressedStream stream, SeekPoints points, Spool spool, boolean makesFirstPass) {
    long capacity = stream.memory().cache();
    this.spool = spool;
    cache = new ChunkCache(stream.seeksAnywhere() ? Math.min(capacity, MOST_GZIP_CACHE) : capacity);
    replay = new Replay(stream, points, cache, spool, makesFirstPass ? 1 : 2);
  }

  /** What is known once the byte at {@code position}, or else the end, has been reached. */
  abstract DecodedExtent reach(long position) throws IOException;

  /** Returns a chunk that the cache lacks, or null if the spool has it by now. */
  byte @Nullable [] decodeAgain(long start, DecodedExtent decoded) throws IOException {
    return replay.chunk(start, decoded);
  }

  @Override
  public final int read(long position, ByteBuffer into) throws IOException {
    if (closed) {
      throw new ClosedChannelException();
    }
    DecodedExtent decoded = reach(position);
    if (position >= decoded.size()) {
      return -1;
    } else if (!into.hasRemaining()) {
      return 0;
    }
    long start = ChunkCache.startOf(position);
    byte[] chunk = cache.get(start);
    while (chunk == null) {
      int count = spool.read(position, into);
      if (count >= 0) {
        return count;
      } else if (closed) {
        throw new ClosedChannelException();
      }
      chunk = decodeAgain(start, decoded);
    }
    int offset = (int) (position - start);
    int count = Math.min(into.remaining(), chunk.length - offset);
    into.put(chunk, offset, count);
    return count;
  }

  @Override
  public final long size() throws IOException {
    return reach(Long.MAX_VALUE).size();
  }

  @Override
  public final long trailerOffset() throws IOException {
    return reach(Long.MAX_VALUE).trailerOffset();
  }

  @Override
  public void close() throws IOException {
    closed = true;
    replay.close();
    cache.clear();
    spool.close();
  }
}
