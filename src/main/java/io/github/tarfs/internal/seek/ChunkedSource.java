package io.github.tarfs.internal.seek;

import io.github.tarfs.internal.base.Waits;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.CorruptStreamException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;

/** Plain bytes served from the cache, from the spool, or by decoding them again. */
abstract class ChunkedSource implements Decompressed {
  /** To begin with, since any chunk of gzip is decoded again in well under a millisecond. */
  private static final long MOST_GZIP_CACHE = 8 << 20;

  final ChunkCache cache;
  final SpooledChunks spool;
  private final Replay replay;
  private final Waits waits;
  private final Compression format;
  private volatile boolean closed;

  /** Reading may go through the stream twice, a first pass included, without the spool. */
  ChunkedSource(
      CompressedStream stream, SeekPoints points, SpooledChunks spool, boolean makesFirstPass) {
    long capacity = stream.memory().cache();
    this.format = stream.format();
    this.spool = spool;
    waits = stream.pages().waits();
    cache = new ChunkCache(stream.seeksAnywhere() ? Math.min(capacity, MOST_GZIP_CACHE) : capacity);
    replay = new Replay(stream, points, cache, spool, makesFirstPass ? 1 : 2);
  }

  /** What is known once the byte at {@code position}, or else the end, has been reached. */
  abstract DecodedExtent reach(long position) throws IOException;

  /** Reads what the cache lacks; -1 if the spool has it by now. */
  int decodeAgain(long position, ByteBuffer into, DecodedExtent decoded) throws IOException {
    return replay.read(position, into, decoded);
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
    replay.noteRead(position);
    int count = cache.read(position, into);
    while (count < 0 && (count = spool.read(position, into)) < 0) {
      if (closed) {
        throw new ClosedChannelException();
      }
      count = decodeAgain(position, into, decoded);
    }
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
  public void refuseTrailer() throws IOException {
    long trailer = trailerOffset();
    if (trailer >= 0) {
      throw CorruptStreamException.strayBytes(format, trailer);
    }
  }

  @Override
  public final Waits waits() {
    return waits;
  }

  @Override
  public void close() throws IOException {
    closed = true;
    replay.close();
    cache.close();
    spool.close();
  }
}
