package io.github.tarfs.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharsetDecoder;
import java.util.HexFormat;
import java.util.Locale;

/** Names as bytes, and as text that is safe to show. */
final class Text {
  /** A byte that is not UTF-8 stands in a name as this lone surrogate plus its value. */
  private static final int RAW_BYTE = 0xdc00;

  private static final HexFormat HEX = HexFormat.of();

  private Text() {}

  private static boolean isRawByte(int c) {
    return c >= RAW_BYTE + 0x80 && c <= RAW_BYTE + 0xff;
  }

  static String decode(byte[] bytes) {
    CharsetDecoder decoder = UTF_8.newDecoder();
    ByteBuffer in = ByteBuffer.wrap(bytes);
    CharBuffer out = CharBuffer.allocate(bytes.length);
    while (decoder.decode(in, out, true).isError()) {
      out.put((char) (RAW_BYTE + Byte.toUnsignedInt(in.get())));
    }
    return out.flip().toString();
  }

  static byte[] encode(String name) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    for (int c : name.codePoints().toArray()) {
      if (c < 0x80 || isRawByte(c)) {
        bytes.write(c);
      } else {
        bytes.writeBytes(Character.toString(c).getBytes(UTF_8));
      }
    }
    return bytes.toByteArray();
  }

  static boolean isAscii(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (text.charAt(i) >= 0x80) {
        return false;
      }
    }
    return true;
  }

  /** Tells whether a character could command a terminal, or reorder or break a line. */
  static boolean isUnsafe(int c) {
    return Character.isISOControl(c)
        || (c >= Character.MIN_SURROGATE && c <= Character.MAX_SURROGATE)
        || (c >= 0x2028 && c <= 0x202e)
        || (c >= 0x2066 && c <= 0x2069)
        || c == 0x200e
        || c == 0x200f
        || c == 0x61c;
  }

  /** A name with backslash escapes, which bash reads back inside {@code $'...'}. */
  static String name(String name) {
    return harmless(name.replace("\\", "\\\\"));
  }

  /** A message with unsafe characters escaped. Names in it may have been escaped already. */
  static String harmless(String text) {
    StringBuilder shown = new StringBuilder(text.length());
    for (int i = 0; i < text.length(); ) {
      int c = text.codePointAt(i);
      i += Character.charCount(c);
      if (!isUnsafe(c)) {
        shown.appendCodePoint(c);
      } else if (c == '\n' || c == '\t') {
        shown.append(c == '\n' ? "\\n" : "\\t");
      } else if (c < 0x80 || isRawByte(c)) {
        shown.append("\\x").append(HEX.toHexDigits((byte) c));
      } else {
        shown.append("\\u").append(HEX.toHexDigits((char) c));
      }
    }
    return shown.toString();
  }

  static String size(long bytes) {
    if (bytes < 1024) {
      return bytes + " B";
    }
    int unit = 0;
    double value = bytes / 1024.0;
    for (; value >= 1023.95; value /= 1024) {
      unit++;
    }
    return String.format(Locale.ROOT, "%.1f %ciB", value, "KMGTPE".charAt(unit));
  }

  static String count(long number, String noun) {
    return String.format(Locale.ROOT, "%,d %s%s", number, noun, number == 1 ? "" : "s");
  }
}
