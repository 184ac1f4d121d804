package io.github.tarfs.internal.index;

import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.storage.Buffers;

/** Tells from a file's first block what the file is. */
final class Sniffer {
  /** How many times over an archive may be compressed. */
  static final int MOST_LAYERS = 3;

  private Sniffer() {}

  /** A member may be named like a compressed stream's magic, so a header is looked for first. */
  static Compression compression(byte[] block, int length) {
    return length == Blocks.SIZE && Blocks.isHeader(block)
        ? Compression.NONE
        : Compression.detect(block, length);
  }

  static boolean looksLikeArchive(byte[] block, int length) {
    return Blocks.isHeader(block) || compression(block, length) != Compression.NONE;
  }

  /** Fails unless the block, padded with zeros, starts a tar archive, sound or damaged. */
  static void requireTar(byte[] block, Compression compression) throws NotTarException {
    if (Buffers.firstNonZero(block, 0, Blocks.SIZE) < 0
        || Blocks.isHeader(block)
        || Blocks.hasMagic(block)) {
      return;
    }
    if (compression != Compression.NONE) {
      throw new NotTarException(
          "not a tar archive: its " + compression.label() + " stream holds something else");
    }
    if (block[0] == 'P' && block[1] == 'K' && block[2] < ' ') {
      throw new NotTarException(
          "not a tar archive but a ZIP file. FileSystems.newFileSystem(Path) with create=true"
              + " makes a ZIP whatever the name; create a tar with TarFileSystems.create or a"
              + " tar: URI");
    }
    throw new NotTarException(
        "not a tar archive: it starts with no tar header. If only its start is damaged, the"
            + " salvage option finds the rest");
  }
}
