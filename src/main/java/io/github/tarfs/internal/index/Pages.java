package io.github.tarfs.internal.index;

import io.github.tarfs.internal.base.Keys;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.IntBuffer;
import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * A growing array of bytes in small pages: growing copies nothing, a page never written costs
 * nothing, and a saved page is loaded when first touched. Numbers are aligned to their size, and
 * names to four bytes. A page is held as little-endian words, since a view of bytes is slow until
 * it has been compiled.
 *
 * <p>Any number of threads may read while none writes.
 */
public final class Pages {
  static final int SHIFT = 14;
  public static final int PAGE = 1 << SHIFT;

  private static final int MASK = PAGE - 1;
  private static final int[] BLANK = new int[PAGE / Integer.BYTES];

  /** The pages that are not saved ones. */
  private volatile int[][] pages = new int[0][];

  private long length;
  private @Nullable Saved saved;

  /** Pages that any reader may be the first to load. */
  private record Saved(AtomicReferenceArray<int @Nullable []> pages, IntFunction<byte[]> loader) {
    int[] page(int number) {
      int[] page = number < pages.length() ? pages.get(number) : BLANK;
      if (page != null) {
        return page;
      }
      int[] loaded = new int[BLANK.length];
      words(loader.apply(number)).get(loaded);
      return Objects.requireNonNullElse(pages.compareAndExchange(number, null, loaded), loaded);
    }
  }

  /** Stands for {@code savedLength} saved bytes, whose pages {@code loader} loads. */
  public void restore(long savedLength, IntFunction<byte[]> loader) {
    length = savedLength;
    pages = new int[0][];
    saved = new Saved(new AtomicReferenceArray<>(pageCount()), loader);
  }

  private static IntBuffer words(byte[] bytes) {
    return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).asIntBuffer();
  }

  public long length() {
    return length;
  }

  public int pageCount() {
    return (int) ((length + MASK) >>> SHIFT);
  }

  /** Adds zero bytes, and returns where they start. */
  public long grow(long count) {
    length += count;
    return length - count;
  }

  void growTo(long least) {
    length = Math.max(length, least);
  }

  /** Loads all saved pages. */
  public void load() {
    for (long at = 0; saved != null && at < length; at += PAGE) {
      pageAt(at);
    }
  }

  /** Copies a page to the first bytes of {@code into}. */
  public void copyPage(int number, byte[] into) {
    words(into).put(pageAt((long) number << SHIFT));
  }

  private int[] pageAt(long position) {
    int number = (int) (position >>> SHIFT);
    int[][] all = pages;
    int[] page = number < all.length ? all[number] : null;
    return page != null ? page : saved != null ? saved.page(number) : BLANK;
  }

  private int[] writable(long position) {
    int[] page = pageAt(position);
    return page != BLANK ? page : allocate((int) (position >>> SHIFT));
  }

  private int[] allocate(int number) {
    int[][] all = pages;
    if (number >= all.length) {
      all = Arrays.copyOf(all, Math.max(number + 1, 2 * all.length));
      pages = all;
    }
    all[number] = new int[BLANK.length];
    return all[number];
  }

  int getInt(long position) {
    return pageAt(position)[((int) position & MASK) >> 2];
  }

  long getLong(long position) {
    int[] page = pageAt(position);
    int word = ((int) position & MASK) >> 2;
    return (page[word] & 0xffffffffL) | (long) page[word + 1] << Integer.SIZE;
  }

  public void putInt(long position, int value) {
    writable(position)[((int) position & MASK) >> 2] = value;
  }

  void putLong(long position, long value) {
    int[] page = writable(position);
    int word = ((int) position & MASK) >> 2;
    page[word] = (int) value;
    page[word + 1] = (int) (value >>> Integer.SIZE);
  }

  void get(long position, byte[] into, int from, int to) {
    for (int i = from; i < to; ) {
      long at = position + i - from;
      int[] page = pageAt(at);
      int end = (int) Math.min(to, i + PAGE - (at & MASK));
      int word = ((int) at & MASK) >> 2;
      for (; i + Integer.BYTES <= end; i += Integer.BYTES) {
        int bytes = page[word++];
        into[i] = (byte) bytes;
        into[i + 1] = (byte) (bytes >> 8);
        into[i + 2] = (byte) (bytes >> 16);
        into[i + 3] = (byte) (bytes >> 24);
      }
      for (int shift = 0; i < end; i++, shift += Byte.SIZE) {
        into[i] = (byte) (page[word] >> shift);
      }
    }
  }

  /** Fills the last word up with zeros. */
  void put(long position, byte[] bytes, int from, int to) {
    for (int i = from; i < to; i += Integer.BYTES) {
      putInt(position + i - from, Keys.word(bytes, i, to));
    }
  }

  /** Tells whether these bytes were {@linkplain #put put} here. */
  boolean holds(long position, byte[] bytes, int from, int to) {
    for (int i = from; i < to; i += Integer.BYTES) {
      if (getInt(position + i - from) != Keys.word(bytes, i, to)) {
        return false;
      }
    }
    return true;
  }
}
