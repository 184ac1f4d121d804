package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.base.Cancellation;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.format.HeaderWriter;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.internal.format.SparseMap;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.attribute.FileTime;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Writes a whole archive, and leaves its stream open. Closed before it is finished, it leaves what
 * no reader takes for a whole archive.
 */
public final class ArchiveWriter extends TarOutput implements Closeable {
  /** A part of the new archive. It holds all that it needs, so it can be written under no lock. */
  public interface Piece {
    void writeTo(ArchiveWriter writer) throws IOException;
  }

  private enum State {
    WRITING,
    /** Closed too early, and writing what shows that. */
    GIVING_UP,
    /** The stream has failed, and gets no more. */
    BROKEN,
    FINISHED
  }

  private final WriteOptions writing;
  private final OutputStream out;
  private State state = State.WRITING;

  /** Where the data of the member or range under way ends. */
  private long dataEnd;

  public ArchiveWriter(WriteOptions writing, Compression compression, OutputStream file)
      throws IOException {
    super(0);
    this.writing = writing;
    this.out = writing.compress(compression, new FusedStream(file));
  }

  /** Lets an interrupt end the waits for compression. That must never happen to a commit. */
  public void endOnInterrupt() {
    Compression.endOnInterrupt(out);
  }

  static Piece range(Source old, long from, long to) {
    return writer -> {
      writer.dataEnd = writer.position() + to - from;
      writer.copy(old, from, to);
      writer.pad();
    };
  }

  static Piece member(
      HeaderWriter.Description member, Map<String, String> globals, Members.@Nullable Data data) {
    return writer -> {
      writer.begin(writer.writing.format().encode(member, globals), member);
      if (data != null) {
        writer.putContent(data.bytes().get(), data.sparse());
      }
    };
  }

  /** What is stored of a new member's metadata. */
  public Metadata normalised(Metadata metadata) {
    FileTime fixed = writing.fixedTime();
    return fixed == null ? metadata : Members.normalised(metadata, fixed);
  }

  /** The headers of a new member, unless the format cannot hold it. */
  public byte[] encode(HeaderWriter.Description member) throws IOException {
    return writing.format().encode(member, Map.of());
  }

  /**
   * Writes a member's headers. Its data follows by {@link #writeContent}, or by {@code write} and
   * then {@link #endMember}.
   */
  public void begin(byte[] headers, HeaderWriter.Description member) throws IOException {
    put(headers);
    dataEnd = position() + (member.sparse() != null ? member.sparse().dataBytes() : member.size());
  }

  public void writeContent(Source content, @Nullable SparseMap sparse) throws IOException {
    putContent(content, sparse);
  }

  /**
   * Writes the {@code size} bytes that a stream should have. Returns how many it had, or one more
   * than {@code size} if it is longer. A member that got another number is left cut.
   */
  public long write(InputStream in, long size) throws IOException {
    for (long done = 0; done < size; ) {
      int room = room(size - done);
      int count = in.read(buffer, fill, room);
      if (count < 0) {
        return done;
      }
      fill += count;
      done += count;
    }
    int heldBack = size > 0 ? 1 : 0;
    fill -= heldBack;
    if (in.read() >= 0) {
      return size + 1;
    }
    fill += heldBack;
    return size;
  }

  public WriteOptions options() {
    return writing;
  }

  public void write(ByteBuffer data) throws IOException {
    put(data);
  }

  public void writeZeros(long count) throws IOException {
    zerosTo(position() + count);
  }

  /** Fills up with zeros what the header has promised. */
  public void endMember() throws IOException {
    zerosTo(Blocks.padded(dataEnd));
  }

  @Override
  void flush() throws IOException {
    if (state == State.WRITING) {
      Cancellation.check();
    }
    State before = state;
    state = State.BROKEN;
    out.write(buffer, 0, fill);
    state = before;
    start += fill;
    fill = 0;
  }

  public void finish() throws IOException {
    zerosTo(Blocks.archiveSize(position()));
    end();
  }

  /** Ends the archive, and keeps after it the bytes of {@code old} from {@code from} on. */
  void finishWith(Source old, long from) throws IOException {
    zerosTo(position() + Blocks.END_SIZE);
    copy(old, from, old.size());
    end();
  }

  private void end() throws IOException {
    flush();
    state = State.FINISHED;
  }

  @Override
  public void close() throws IOException {
    try (out) {
      if (state == State.FINISHED) {
        return;
      }
      try {
        if (state == State.WRITING) {
          state = State.GIVING_UP;
          if (position() >= dataEnd) {
            pad();
            put(HeaderWriter.brokenPromise()); // many readers accept an end between two members
          }
          flush();
        }
      } finally {
        Compression.abandon(out);
      }
    }
  }
}
