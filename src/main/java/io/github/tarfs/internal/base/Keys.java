package io.github.tarfs.internal.base;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;

/**
 * Names as the index and paths hold them: UTF-8, with a lone surrogate encoded like any other
 * character. Every string has exactly one key, whatever the archive's charset.
 */
public final class Keys {
  private Keys() {}

  public static byte[] of(String name) {
    byte[] bytes = name.getBytes(UTF_8);
    // The JDK's encoder is the fast way, but it writes a lone surrogate as a question mark.
    return indexOf(bytes, 0, '?') == bytes.length ? bytes : withSurrogates(name);
  }

  private static byte[] withSurrogates(String name) {
    byte[] bytes = new byte[name.length() * 3];
    int length = 0;
    for (int i = 0; i < name.length(); ) {
      int c = name.codePointAt(i);
      i += Character.charCount(c);
      int more = c < 0x80 ? 0 : c < 0x800 ? 1 : c < 0x10000 ? 2 : 3;
      bytes[length++] = (byte) (more == 0 ? c : (0xff80 >> more) | (c >> (6 * more)));
      for (int shift = 6 * (more - 1); shift >= 0; shift -= 6) {
        bytes[length++] = (byte) (0x80 | (c >> shift & 0x3f));
      }
    }
    return Arrays.copyOf(bytes, length);
  }

  public static String text(byte[] key) {
    if (isAscii(key, 0, key.length)) {
      return new String(key, ISO_8859_1);
    }
    StringBuilder name = new StringBuilder(key.length);
    for (int i = 0; i < key.length; ) {
      int c = key[i++] & 0xff;
      int more = c < 0x80 ? 0 : c < 0xe0 ? 1 : c < 0xf0 ? 2 : 3;
      c &= more == 0 ? 0x7f : 0x3f >> more;
      for (; more > 0; more--) {
        c = c << 6 | (key[i++] & 0x3f);
      }
      name.appendCodePoint(c);
    }
    return name.toString();
  }

  public static boolean isAscii(byte[] bytes, int from, int to) {
    int seen = 0;
    for (int i = from; i < to; i++) {
      seen |= bytes[i];
    }
    return seen >= 0;
  }

  /** Up to four bytes from {@code at}, the first as the lowest, with zeros from {@code to} on. */
  public static int word(byte[] bytes, int at, int to) {
    if (to - at >= Integer.BYTES) {
      return (bytes[at] & 0xff)
          | (bytes[at + 1] & 0xff) << 8
          | (bytes[at + 2] & 0xff) << 16
          | bytes[at + 3] << 24;
    }
    int word = 0;
    for (int i = to - 1; i >= at; i--) {
      word = word << 8 | (bytes[i] & 0xff);
    }
    return word;
  }

  /** The index of the next {@code wanted}, or the array's length. */
  public static int indexOf(byte[] bytes, int from, char wanted) {
    return indexOf(bytes, from, bytes.length, wanted);
  }

  /** The index of the next {@code wanted} before {@code to}, or {@code to}. */
  public static int indexOf(byte[] bytes, int from, int to, char wanted) {
    int i = from;
    while (i < to && bytes[i] != wanted) {
      i++;
    }
    return i;
  }

  public static boolean isDot(byte[] key, int from, int to) {
    return to - from == 1 && key[from] == '.';
  }

  public static boolean isDotDot(byte[] key, int from, int to) {
    return to - from == 2 && key[from] == '.' && key[from + 1] == '.';
  }

  /** A name made safe for a message: control characters and raw bytes are escaped. */
  public static String printable(String name) {
    StringBuilder shown = new StringBuilder(name.length());
    for (int i = 0; i < name.length(); ) {
      int c = name.codePointAt(i);
      i += Character.charCount(c);
      if (c >= ' ' && c < 0x7f) {
        shown.append((char) c);
      } else if (c == '\n' || c == '\t' || c == '\r') {
        shown.append(c == '\n' ? "\\n" : c == '\t' ? "\\t" : "\\r");
      } else if (c < 0x80 || NameCharset.isEscape(c)) {
        shown.append(String.format("\\x%02x", c & 0xff));
      } else if (isUnsafe(c)) {
        shown.append(String.format("\\u%04x", c));
      } else {
        shown.appendCodePoint(c);
      }
    }
    return shown.toString();
  }

  /** Tells whether a character could command a terminal, or reorder or break a line. */
  public static boolean isUnsafe(int c) {
    return Character.isISOControl(c)
        || Character.getType(c) == Character.SURROGATE
        || (c >= 0x2028 && c <= 0x202e)
        || (c >= 0x2066 && c <= 0x2069)
        || c == 0x200e
        || c == 0x200f
        || c == 0x61c;
  }

  /** Tells whether a stored name starts with {@code ./}. */
  public static boolean startsWithDot(byte[] name) {
    return name.length > 1 && name[0] == '.' && name[1] == '/';
  }
}
