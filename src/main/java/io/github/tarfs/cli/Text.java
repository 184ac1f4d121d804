package io.github.tarfs.cli;

import io.github.tarfs.internal.base.Keys;
import java.util.Locale;

/** Names, sizes and counts as they are shown. */
final class Text {
  private Text() {}

  /** A name with backslash escapes, which bash reads back inside {@code $'...'}. */
  static String name(String name) {
    return Keys.printable(name.replace("\\", "\\\\"));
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
