package io.github.tarfs.internal.base;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import org.jspecify.annotations.Nullable;

/**
 * Stored bytes to text and back, losing nothing: an invalid byte is the surrogate U+DC00 + byte.
 */
public record NameCharset(Charset charset) {
  /** The charset of pax records. */
  public static final NameCharset UTF8 = new NameCharset(UTF_8);

  private static final int ESCAPE = 0xdc00;

  public static boolean isEscape(int codePoint) {
    return (codePoint & ~0xff) == ESCAPE;
  }

  public static boolean hasEscapes(String text) {
    return text.codePoints().anyMatch(NameCharset::isEscape);
  }

  public String decode(byte[] bytes) {
    return decode(bytes, 0, bytes.length);
  }

  public String decode(byte[] bytes, int from, int to) {
    if (Keys.isAscii(bytes, from, to)) {
      return new String(bytes, from, to - from, ISO_8859_1);
    }
    CharsetDecoder decoder = charset.newDecoder();
    ByteBuffer in = ByteBuffer.wrap(bytes, from, to - from);
    CharBuffer out = CharBuffer.allocate((to - from) * (int) Math.ceil(decoder.maxCharsPerByte()));
    while (decoder.decode(in, out, true).isError()) {
      out.put((char) (ESCAPE + (in.get() & 0xff)));
    }
    decoder.flush(out);
    return out.flip().toString();
  }

  /** The bytes that decode to {@code text}, or null if there are none. */
  public byte @Nullable [] encode(String text) {
    byte[] utf8 = Keys.of(text);
    if (utf8.length == text.length()) {
      return utf8;
    }
    byte[] bytes = bytesOf(text);
    return decode(bytes).equals(text) ? bytes : null;
  }

  /** The bytes of a text, which may decode to another: it can be from another charset. */
  public byte[] bytesOf(String text) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    int start = 0;
    for (int i = 0; i < text.length(); i += Character.charCount(text.codePointAt(i))) {
      if (isEscape(text.codePointAt(i))) {
        out.writeBytes(text.substring(start, i).getBytes(charset));
        out.write(text.charAt(i));
        start = i + 1;
      }
    }
    out.writeBytes(text.substring(start).getBytes(charset));
    return out.toByteArray();
  }

  /** Tells whether a header can hold {@code name}, in this charset or in a pax record. */
  public boolean canStore(String name) {
    return name.indexOf(0) < 0
        && (encode(name) != null || (!hasEscapes(name) && UTF8.encode(name) != null));
  }
}
