package io.github.tarfs.cli;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;

import io.github.tarfs.internal.base.LocalNames;
import io.github.tarfs.internal.base.NameCharset;
import java.nio.charset.Charset;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

/** Text files as editors and shells save them. */
final class SavedText {
  private static final String BOM = "\ufeff";

  private SavedText() {}

  /** UTF-16 if it looks like that, else UTF-8 with any other byte kept. A BOM stays. */
  static String decode(byte[] bytes, boolean mayHoldNul) {
    for (Charset wide : List.of(UTF_16LE, UTF_16BE)) {
      String text = bytes.length % 2 == 0 ? new String(bytes, wide) : "";
      // Without a mark it shows only by the NUL that goes with each ASCII character.
      if (text.startsWith(BOM) || (!mayHoldNul && isLinesOfAscii(text))) {
        return text;
      }
    }
    return NameCharset.UTF8.decode(bytes);
  }

  private static boolean isLinesOfAscii(String text) {
    return (text.contains("\n") || text.contains("\r"))
        && text.chars().filter(c -> c < 0x80).count() > text.length() / 2 + 1;
  }

  /**
   * The names of a list. A line is taken as it is if that {@code exists}, and otherwise without
   * what saving or typing may have added.
   */
  static List<String> names(String list, boolean nullEnded, Predicate<String> exists) {
    List<String> names = new ArrayList<>();
    for (String line : list.split(nullEnded ? "\0" : "\n", -1)) {
      String unended = line.endsWith("\r") ? line.substring(0, line.length() - 1) : line;
      if (nullEnded || !line.contains("\r") || exists.test(line)) {
        names.add(nullEnded && !line.startsWith(BOM) ? line : meant(line, exists));
      } else if (unended.contains("\r") && exists.test(unended)) {
        names.add(unended); // such as the "Icon\r" of macOS
      } else {
        Arrays.stream(line.split("\r", -1)).forEach(part -> names.add(meant(part, exists)));
      }
    }
    names.removeIf(String::isEmpty);
    return names;
  }

  private static String meant(String line, Predicate<String> exists) {
    String unmarked = line.startsWith(BOM) ? line.substring(1) : line;
    String trimmed = unmarked.replaceAll("^[\\h\\x1a]+|[\\h\\x1a]+$", "");
    String bare = trimmed.replaceFirst("^\"(.+)\"$", "$1").replace('\\', '/');
    Set<String> spellings = new LinkedHashSet<>(List.of(line, unmarked, trimmed, bare));
    if (!LocalNames.isAscii(bare)) {
      spellings.add(Normalizer.normalize(bare, Normalizer.Form.NFC));
      spellings.add(Normalizer.normalize(bare, Normalizer.Form.NFD));
    }
    if (NameCharset.hasEscapes(bare)) {
      spellings.add(new String(NameCharset.UTF8.bytesOf(bare), Charset.forName("windows-1252")));
    }
    spellings.remove("");
    return spellings.equals(Set.of(trimmed))
        ? trimmed
        : spellings.stream().filter(exists).findFirst().orElse(trimmed);
  }
}
