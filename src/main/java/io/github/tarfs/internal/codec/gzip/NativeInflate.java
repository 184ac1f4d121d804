package io.github.tarfs.internal.codec.gzip;

import io.github.tarfs.internal.codec.CorruptStreamException;
import io.github.tarfs.internal.codec.RawInput;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.zip.DataFormatException;
import java.util.zip.Inflater;
import org.jspecify.annotations.Nullable;

/** The JDK's zlib, which leaves no seek points but is at full speed from its first byte. */
final class NativeInflate implements DeflateReader {
  private final RawInput input;
  private final Inflater zlib = new Inflater(true);
  private @Nullable CorruptStreamException fault;

  NativeInflate(RawInput input) {
    this.input = input;
  }

  @Override
  public void restart() {
    zlib.reset();
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    while (fault == null && !zlib.finished()) {
      // Unlike arrays, buffers show how far a call came before it failed.
      ByteBuffer source = ByteBuffer.wrap(input.buffer, input.at, input.buffered());
      ByteBuffer target = ByteBuffer.wrap(into, offset, length);
      zlib.setInput(source);
      try {
        zlib.inflate(target);
        input.at = source.position();
      } catch (DataFormatException e) {
        input.at = source.position();
        fault = input.corrupt(inOurWords(String.valueOf(e.getMessage())));
      }
      if (target.position() > offset) {
        return target.position() - offset;
      } else if (fault == null && !zlib.finished()) {
        input.require(1);
      }
    }
    if (fault != null) {
      throw fault;
    }
    return -1;
  }

  /** The same damage reads the same as from {@link Inflate}. */
  private static String inOurWords(String problem) {
    return switch (problem) {
      case "invalid block type" -> "a block has an invalid type";
      case "invalid stored block lengths" -> "a stored block has an invalid length";
      case "invalid literal/length code" -> "invalid literal or length code";
      case "invalid distance code", "invalid distance too far back" -> "invalid distance";
      case "too many length or distance symbols" -> "a block has too many symbols";
      case "invalid code lengths set",
          "invalid bit length repeat",
          "invalid code -- missing end-of-block",
          "invalid literal/lengths set",
          "invalid distances set" ->
          "a block has invalid code lengths";
      default -> problem;
    };
  }

  @Override
  public void close() {
    zlib.end();
  }
}
