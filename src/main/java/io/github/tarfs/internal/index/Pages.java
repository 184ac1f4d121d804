package io.github.tarfs.internal.index;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * A growing array of bytes in small pages: growing copies nothing, a page never written costs
 * nothing, and a saved page is loaded when first touched. Numbers are aligned to their size.
 *
 * <p>Any number of threads may read while none writes.
 */
public final class Pages {
  static final int SHIFT = 14;
  public static final int PAGE = 1 << SHIFT;

  private static final int MASK = PAGE - 1;
  private static final byte[] BLANK = new byte[PAGE];
  private static final VarHandle SLOTS = MethodHandles.arrayElementVarHandle(byte[][].class);
  private static final VarHandle INTS =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);
  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  private volatile byte[][] pages = new byte[0][];
  private long length;
  private int savedPages;
  private @Nullable IntFunction<byte[]> loader;

  /** Stands for {@code savedLength} saved bytes, whose pages {@code saved} loads. */
  public void restore(long savedLength, IntFunction<byte[]> saved) {
    length = savedLength;
    savedPages = pageCount();
    pages = new byte[savedPages][];
    loader = saved;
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

  /** A page, to be read only. */
  public byte[] page(int number) {
    byte[][] all = pages;
    byte[] page = number < all.length ? (byte[]) SLOTS.getAcquire(all, number) : null;
    return page != null ? page : absent(number);
  }

  private byte[] absent(int number) {
    if (loader == null || number >= savedPages) {
      return BLANK;
    }
    byte[] page = loader.apply(number);
    byte[] first = (byte[]) SLOTS.compareAndExchange(pages, number, null, page);
    return first != null ? first : page;
  }

  private byte[] pageAt(long position) {
    return page((int) (position >>> SHIFT));
  }

  private byte[] writable(long position) {
    byte[] page = pageAt(position);
    return page != BLANK ? page : allocate((int) (position >>> SHIFT));
  }

  private byte[] allocate(int number) {
    byte[][] all = pages;
    if (number >= all.length) {
      all = Arrays.copyOf(all, Math.max(number + 1, 2 * all.length));
      pages = all;
    }
    all[number] = new byte[PAGE];
    return all[number];
  }

  int getInt(long position) {
    return (int) INTS.get(pageAt(position), (int) position & MASK);
  }

  long getLong(long position) {
    return (long) LONGS.get(pageAt(position), (int) position & MASK);
  }

  public void putInt(long position, int value) {
    INTS.set(writable(position), (int) position & MASK, value);
  }

  void putLong(long position, long value) {
    LONGS.set(writable(position), (int) position & MASK, value);
  }

  void get(long position, byte[] into, int from, int to) {
    long at = position;
    for (int i = from, count; i < to; i += count, at += count) {
      count = Math.min(to - i, PAGE - ((int) at & MASK));
      System.arraycopy(pageAt(at), (int) at & MASK, into, i, count);
    }
  }

  void put(long position, byte[] bytes, int from, int to) {
    long at = position;
    for (int i = from, count; i < to; i += count, at += count) {
      count = Math.min(to - i, PAGE - ((int) at & MASK));
      System.arraycopy(bytes, i, writable(at), (int) at & MASK, count);
    }
  }

  boolean holds(long position, byte[] bytes, int from, int to) {
    long at = position;
    for (int i = from, count; i < to; i += count, at += count) {
      int offset = (int) at & MASK;
      count = Math.min(to - i, PAGE - offset);
      if (!Arrays.equals(pageAt(at), offset, offset + count, bytes, i, i + count)) {
        return false;
      }
    }
    return true;
  }
}
