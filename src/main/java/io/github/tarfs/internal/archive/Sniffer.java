package io.github.tarfs.internal.archive;

import io.github.tarfs.internal.base.Audience;
import io.github.tarfs.internal.base.Fault;
import io.github.tarfs.internal.base.Keys;
import io.github.tarfs.internal.base.Option;
import io.github.tarfs.internal.bytes.Buffers;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.Window;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.codec.CorruptStreamException;
import io.github.tarfs.internal.format.AppendMarker;
import io.github.tarfs.internal.format.Blocks;
import java.io.IOException;
import java.nio.ByteBuffer;

/** Tells from a file's first block what the file is. */
public final class Sniffer {
  /** How many times over an archive may be compressed. */
  static final int MOST_LAYERS = 3;

  private static final int NAME_BYTES = 100;

  private Sniffer() {}

  /** A member may be named like a compressed stream's magic, so a header is looked for first. */
  public static Compression compression(byte[] block, int length) {
    return length == Blocks.SIZE && Blocks.isHeader(block)
        ? Compression.NONE
        : Compression.detect(block, length);
  }

  /** Waits for no more than it needs, since a whole member may be shorter than a block. */
  public static Compression compression(Source source) throws IOException {
    ByteBuffer block = ByteBuffer.allocate(Blocks.SIZE);
    while (block.hasRemaining() && source.read(block.position(), block) >= 0) {
      if (!mayStartHeader(block.array(), block.position())
          && Compression.detect(block.array(), block.position()) != Compression.NONE) {
        break;
      }
    }
    return compression(block.array(), block.position());
  }

  /** A header starts with a name, which zeros pad, and then a mode in octal digits. */
  private static boolean mayStartHeader(byte[] block, int length) {
    int nameEnd = Keys.indexOf(block, 0, NAME_BYTES, '\0');
    return Buffers.firstNonZero(block, nameEnd, NAME_BYTES) < 0
        && (length <= NAME_BYTES || " 01234567".indexOf(block[NAME_BYTES]) >= 0);
  }

  public static boolean looksLikeArchive(byte[] block, int length) {
    return Blocks.isHeader(block) || compression(block, length) != Compression.NONE;
  }

  /**
   * Fails unless the bytes start a tar archive, sound or damaged. A {@code live} file may have a
   * writer.
   */
  static void requireTar(Source plain, Window window, Compression compression, boolean live)
      throws IOException {
    byte[] block = new byte[Blocks.SIZE];
    window.copy(0, block);
    if (live && !Blocks.isHeader(block) && !Blocks.isZero(block)) {
      // This may be the first block of a first commit, caught half written.
      plain.refresh();
      AppendMarker marker = AppendMarker.find(plain, 0);
      if (marker != null && marker.start() == 0) {
        return;
      }
      plain.refresh();
      window.clear();
      window.copy(0, block);
    }

    if (Buffers.firstNonZero(block, 0, Blocks.SIZE) < 0
        || Blocks.isHeader(block)
        || Blocks.hasMagic(block)) {
      return;
    }
    refuseKnownOther(block, compression);
    if (compression != Compression.NONE) {
      throw notTar(
          "not a tar archive: its " + compression.label() + " stream holds something else");
    }

    throw notTar(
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

  private static void refuseKnownOther(byte[] block, Compression compression) throws Fault {
    boolean compressed = compression != Compression.NONE;
    if (compressed && Compression.detect(block, Blocks.SIZE) != Compression.NONE) {
      throw notTar(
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
      throw notTar("not a tar archive: its " + compression.label() + " stream holds " + other);
    }
    String advice =
        OtherFormats.isZip(block)
            ? Audience.choose(
                ". FileSystems.newFileSystem(Path) with create=true makes a ZIP whatever the name;"
                    + " create a tar with TarFileSystems.create or a tar: URI",
                "; NAME!/ enters a zip that is a file")
            : "";
    throw notTar("not a tar archive but " + other + advice);
  }

  private static Fault notTar(String problem) {
    return new Fault(Fault.Kind.NOT_TAR, problem);
  }
}
