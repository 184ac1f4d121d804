package io.github.tarfs.internal.index;

import io.github.tarfs.internal.base.Keys;
import java.util.Arrays;

/**
 * A stored name without leading, trailing or doubled slashes, without {@code .}, and with {@code
 * ..} resolved up to the root. It is the first {@code length} of {@code bytes}.
 *
 * @param leafStart where the last component starts
 */
@SuppressWarnings("ArrayRecordComponent") // A view of the bytes, never compared.
public record CleanName(
    byte[] bytes, int length, int leafStart, int components, boolean hadDotDot) {
  public static CleanName of(byte[] stored) {
    int length =
        stored.length > 0 && stored[stored.length - 1] == '/' ? stored.length - 1 : stored.length;
    int leaf = 0;
    int components = 0;
    for (int at = 0, end; at <= length; at = end + 1, components++) {
      end = Keys.indexOf(stored, at, '/');
      if (end == at || Keys.isDot(stored, at, end) || Keys.isDotDot(stored, at, end)) {
        return cleaned(stored);
      }
      leaf = at;
    }
    return new CleanName(stored, length, leaf, components, false);
  }

  private static CleanName cleaned(byte[] stored) {
    byte[] clean = new byte[stored.length + 1];
    int length = 0; // with a slash after each component
    int components = 0;
    boolean dotDot = false;
    for (int at = 0, end; at < stored.length; at = end + 1) {
      end = Keys.indexOf(stored, at, '/');
      if (Keys.isDotDot(stored, at, end)) {
        dotDot = true;
        length = lastStart(clean, length);
        components = Math.max(0, components - 1);
      } else if (end > at && !Keys.isDot(stored, at, end)) {
        System.arraycopy(stored, at, clean, length, end - at);
        length += end - at;
        clean[length++] = '/';
        components++;
      }
    }
    return new CleanName(
        clean, Math.max(0, length - 1), lastStart(clean, length), components, dotDot);
  }

  private static int lastStart(byte[] clean, int lengthWithSlash) {
    int start = Math.max(0, lengthWithSlash - 1);
    while (start > 0 && clean[start - 1] != '/') {
      start--;
    }
    return start;
  }

  public byte[] key() {
    return Arrays.copyOf(bytes, length);
  }

  public String shown() {
    return Keys.printable(Keys.text(key()));
  }
}
