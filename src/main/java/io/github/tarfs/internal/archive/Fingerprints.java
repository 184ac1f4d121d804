package io.github.tarfs.internal.archive;

import io.github.tarfs.internal.bytes.Buffers;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.Window;
import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.format.MemberReader;
import io.github.tarfs.internal.index.Index;
import io.github.tarfs.internal.index.MemberTable;
import java.io.IOException;
import java.util.zip.CRC32C;

/** Checksums of a member's headers, by which a saved index knows that the member is still there. */
final class Fingerprints {
  private Fingerprints() {}

  static int of(Window window, MemberReader reader) throws IOException {
    return reader.dataOffset() - reader.headerOffset() == Blocks.SIZE
        ? Buffers.crc32c(reader.block(), 0, Blocks.SIZE)
        : of(window, reader.headerOffset(), reader.dataOffset());
  }

  static int of(Window window, long from, long to) throws IOException {
    CRC32C crc = new CRC32C();
    byte[] block = new byte[Blocks.SIZE];
    for (long at = from; at < to; at += Blocks.SIZE) {
      crc.update(block, 0, window.copy(at, block));
    }
    return (int) crc.getValue();
  }

  /** Tells whether every member of the index has its headers in {@code plain}, and none follows. */
  static boolean allMatch(Index index, Source plain) throws IOException {
    Window window = new Window(plain);
    MemberTable members = index.members();
    try {
      for (int member = 0; member < members.count(); member++) {
        int found = of(window, members.headerOffset(member), members.dataOffset(member));
        if (found != index.fingerprint(member)) {
          return false;
        }
      }
    } catch (StaleIndexException e) {
      return false;
    }
    byte[] block = new byte[Blocks.SIZE];
    window.copy(index.end, block);
    return Blocks.isZero(block);
  }
}
