package io.github.tarfs.internal.archive;

import io.github.tarfs.internal.base.Audience;
import io.github.tarfs.internal.base.Option;
import io.github.tarfs.internal.bytes.Buffers;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.CorruptStreamException;
import io.github.tarfs.internal.format.Blocks;
import java.io.IOException;
import java.nio.ByteBuffer;

/** Tells from a file's first block what the file is. */
public final class Sniffer {
  /** How many times over an archive may be compressed. */
  static final int MOST_LAYERS = 3;

  private Sniffer() {}

  /** A member may be named like a compressed stream's magic, so a header is looked for first. */
  public static Compression compression(byte[] block, int length) {
    return length == Blocks.SIZE && Blocks.isHeader(block)
        ? Compression.NONE
        : Compression.detect(block, length);
  }

  public static Compression compression(Source source) throws IOException {
    byte[] block = new byte[Blocks.SIZE];
    return compression(block, source.readUpTo(0, ByteBuffer.wrap(block)));
  }

  static boolean looksLikeArchive(byte[] block, int length) {
    return Blocks.isHeader(block) || compression(block, length) != Compression.NONE;
  }

  /** Fails unless the block, padded with zeros, starts a tar archive, sound or damaged. */
  public static void requireTar(byte[] block, Compression compression) throws NotTarException {
    if (Buffers.firstNonZero(block, 0, Blocks.SIZE) < 0
        || Blocks.isHeader(block)
        || Blocks.hasMagic(block)) {
      return;
    }
    refuseKnownOther(block, compression);
    if (compression != Compression.NONE) {
      throw new NotTarException(
          "not a tar archive: its " + compression.label() + " stream holds something else");
    }

    throw new NotTarException(
        "not a tar archive: it starts with no tar header. If only its start is damaged, "
            + Option.SALVAGE
            + " finds the rest");
  }

  /** Fails if a file in which salvage has found nothing is known to be something else. */
  static void refuseKnownOther(Source plain, Compression compression) throws IOException {
    byte[] block = new byte[Blocks.SIZE];
    try {
      plain.readUpTo(0, ByteBuffer.wrap(block));
    } catch (CorruptStreamException e) {
      return; // salvage has warned of it
    }
    if (!Blocks.isHeader(block) && !Blocks.hasMagic(block)) {
      refuseKnownOther(block, compression);
    }
  }

  private static void refuseKnownOther(byte[] block, Compression compression)
      throws NotTarException {
    boolean compressed = compression != Compression.NONE;
    if (compressed && Compression.detect(block, Blocks.SIZE) != Compression.NONE) {
      throw new NotTarException(
          "it is compressed more than "
              + MOST_LAYERS
              + " times over, which is the limit; undo the outer "
              + compression.label()
              + " first");
    }
    String other = OtherFormats.describe(block);
    if (other == null) {
      return;
    } else if (compressed) {
      throw new NotTarException(
          "not a tar archive: its " + compression.label() + " stream holds " + other);
    }
    String advice =
        other.equals(OtherFormats.ZIP)
            ? Audience.choose(
                ". FileSystems.newFileSystem(Path) with create=true makes a ZIP whatever the name;"
                    + " create a tar with TarFileSystems.create or a tar: URI",
                "; NAME!/ enters a zip that is a file")
            : "";
    throw new NotTarException("not a tar archive but " + other + advice);
  }
}
