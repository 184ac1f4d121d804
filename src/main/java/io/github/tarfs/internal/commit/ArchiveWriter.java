package io.github.tarfs.internal.commit;

import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.format.HeaderWriter;
import io.github.tarfs.internal.format.NameCharset;
import io.github.tarfs.internal.index.Archive;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Map;
import org.apache.commons.io.output.CloseShieldOutputStream;
import org.jspecify.annotations.Nullable;

/** Writes a whole archive from ranges of the old one and new members. It leaves its stream open. */
public final class ArchiveWriter extends TarOutput implements Closeable {
  /** A part of the new archive. It holds all that it needs, so it can be written under no lock. */
  public interface Piece {
    void writeTo(ArchiveWriter writer) throws IOException;
  }

  private final Archive old;
  private final NameCharset charset;
  private final OutputStream out;

  public ArchiveWriter(Archive old, NameCharset charset, Compression compression, OutputStream file)
      throws IOException {
    super(0);
    this.old = old;
    this.charset = charset;
    this.out = compression.compress(CloseShieldOutputStream.wrap(file));
  }

  static Piece range(long from, long to) {
    return writer -> {
      writer.copy(writer.old.plain(), from, to);
      writer.pad();
    };
  }

  static Piece member(
      HeaderWriter.Member member, Map<String, String> globals, Members.@Nullable Data data) {
    return writer -> writer.putMember(HeaderWriter.encode(member, writer.charset, globals), data);
  }

  @Override
  void flush() throws IOException {
    out.write(buffer, 0, fill);
    start += fill;
    fill = 0;
  }

  /** Ends the archive; {@code foreign} is where bytes to keep start after the old one's end. */
  public void finish(@Nullable Long foreign) throws IOException {
    if (foreign == null) {
      zerosTo(Blocks.archiveSize(position()));
    } else {
      long from = Math.min(foreign & -Blocks.SIZE, old.index().end() + Blocks.END_SIZE);
      zerosTo(position() + Blocks.END_SIZE);
      copy(old.plain(), from, old.plain().size());
    }
    flush();
  }

  @Override
  public void close() throws IOException {
    out.close();
  }
}
