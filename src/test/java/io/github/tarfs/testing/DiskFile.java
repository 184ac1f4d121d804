package io.github.tarfs.testing;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BooleanSupplier;

/** A file of a {@link Disk}: what programs see, what is safely stored, and what is on its way. */
final class DiskFile {
  static final int SECTOR = 512;

  /** A whole sector's new content or, if {@code bytes} is null, a new length. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  private record Change(int at, byte[] bytes, boolean cut) {}

  private static final class Image {
    byte[] bytes;
    int length;

    Image(byte[] bytes, int length) {
      this.bytes = bytes.clone();
      this.length = length;
    }

    void room(int end) {
      if (end > bytes.length) {
        bytes = Arrays.copyOf(bytes, Math.max(end, bytes.length * 3 / 2));
      }
    }

    void apply(Change change) {
      room(change.at + SECTOR);
      if (change.bytes != null) {
        System.arraycopy(change.bytes, 0, bytes, change.at, SECTOR);
        return;
      }
      length = change.at;
      if (change.cut) {
        Arrays.fill(bytes, length, bytes.length, (byte) 0);
      }
    }
  }

  private final Image seen;
  private final Image stored;
  private final List<Change> unforced = new ArrayList<>();
  long modified = 1_000_000;

  DiskFile(byte[] content) {
    seen = new Image(content, content.length);
    stored = new Image(content, content.length);
  }

  int size() {
    return seen.length;
  }

  byte[] content() {
    return Arrays.copyOf(seen.bytes, seen.length);
  }

  int read(long position, ByteBuffer into) {
    if (position >= seen.length) {
      return -1;
    }
    int count = (int) Math.min(into.remaining(), seen.length - position);
    into.put(seen.bytes, (int) position, count);
    return count;
  }

  void write(int position, ByteBuffer from, int count) {
    if (count == 0) {
      return;
    }
    int end = position + count;
    seen.room(end + SECTOR);
    from.get(seen.bytes, position, count);
    for (int at = position & -SECTOR; at < end; at += SECTOR) {
      unforced.add(new Change(at, Arrays.copyOfRange(seen.bytes, at, at + SECTOR), false));
    }
    if (end > seen.length) {
      setLength(end, false);
    }
    modified++;
  }

  void truncate(long size) {
    if (size < seen.length) {
      setLength((int) size, true);
      modified++;
    }
  }

  private void setLength(int length, boolean cut) {
    Change change = new Change(length, null, cut);
    seen.apply(change);
    unforced.add(change);
  }

  void force() {
    unforced.forEach(stored::apply);
    unforced.clear();
  }

  /** As Linux does when a force fails: the sectors stay readable and are never written. */
  void forgetSectors() {
    unforced.removeIf(change -> change.bytes != null);
  }

  /** What a power cut leaves: any of the sectors, and any one of the lengths the file has had. */
  byte[] afterPowerCut(BooleanSupplier keepSector, BooleanSupplier keepLength) {
    Image image = new Image(stored.bytes, stored.length);
    boolean lengths = true;
    for (Change change : unforced) {
      lengths = lengths && (change.bytes != null || keepLength.getAsBoolean());
      if (change.bytes != null ? keepSector.getAsBoolean() : lengths) {
        image.apply(change);
      }
    }
    return Arrays.copyOf(image.bytes, image.length);
  }
}
