package io.github.tarfs.internal.archive;

import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.internal.bytes.Source;
import io.github.tarfs.internal.bytes.Window;
import io.github.tarfs.internal.codec.CorruptStreamException;
import io.github.tarfs.internal.format.AppendMarker;
import io.github.tarfs.internal.format.Blocks;
import io.github.tarfs.internal.format.MemberReader;
import java.io.IOException;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * What crashed appends left in archives that were then joined. It can look just like a further
 * archive, and only the {@link AppendMarker} behind it tells, so the markers are sought first.
 */
final class Leftovers {
  private final Window window;
  private final MemberReader reader;
  private final byte[] block = new byte[Blocks.SIZE];

  /** Where each unfinished append starts, and where its last marker ends. */
  private final NavigableMap<Long, Long> appends = new TreeMap<>();

  private boolean searched;

  Leftovers(Source plain, ReadOptions options) {
    window = new Window(plain);
    reader = options.reader(window, MemberReader.Listener.NONE);
  }

  /**
   * Where the unfinished append that covers {@code position} ends; else {@code position} itself.
   *
   * @param zeros a zero block before that position, and no earlier one than in the last call
   */
  long skip(long zeros, long position) throws IOException {
    if (!searched) {
      searched = true;
      try {
        findMarkers(pastPaddedArchives(zeros));
      } catch (CorruptStreamException e) {
        // The scan reports this when it gets there.
      }
    }
    long end = position;
    // An append with bytes at its very start has been committed, up to the next end blocks.
    while (!appends.isEmpty() && appends.firstKey() < position) {
      end = Math.max(end, appends.pollFirstEntry().getValue());
    }
    return end;
  }

  /**
   * Spares reading the content of sound archives that each start where the padding of the one
   * before ends. What an append leaves starts within or right behind the end blocks.
   */
  private long pastPaddedArchives(long from) throws IOException {
    long sound = from;
    try {
      for (long at = from; ; ) {
        MemberReader.Found found = reader.read(at);
        if (found == MemberReader.Found.END_OF_INPUT) {
          return sound;
        } else if (found != MemberReader.Found.ZERO_BLOCK) {
          at = reader.nextOffset();
          continue;
        }
        long next = window.skipZeros(at, Long.MAX_VALUE);
        if (window.has(next) && (next - at <= Blocks.END_SIZE || next % Blocks.RECORD_SIZE != 0)) {
          return sound;
        }
        sound = next;
        at = next;
      }
    } catch (TarFormatException e) {
      return sound;
    }
  }

  private void findMarkers(long from) throws IOException {
    for (long at = from; window.copy(at, block) == Blocks.SIZE; at += Blocks.SIZE) {
      AppendMarker marker = AppendMarker.decode(block);
      if (marker != null) {
        appends.put(at - (marker.position() - marker.start()), at + Blocks.SIZE);
      }
    }
  }
}
