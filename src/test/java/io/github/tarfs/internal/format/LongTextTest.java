package io.github.tarfs.internal.format;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.testing.RawTar;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The limit on link targets and owners' names holds on reading, wherever they are stored. */
class LongTextTest {
  private static final int LIMIT = 64 << 10;

  private static List<RawTar> holding(String text) {
    List<RawTar> all = new ArrayList<>();
    for (char type : new char[] {'x', 'g'}) {
      all.add(new RawTar().pax(type, "linkpath=" + text).symlink("l", "t"));
      all.add(new RawTar().pax(type, "linkpath=" + text).hardLink("l", "t"));
      all.add(new RawTar().pax(type, "uname=" + text).file("l", ""));
      all.add(new RawTar().pax(type, "gname=" + text).directory("l"));
    }
    all.add(new RawTar().member('K', "././@LongLink", text + "\0").symlink("l", "t"));
    return all;
  }

  @Test
  void pastTheLimitIsAnErrorThatNamesIt() {
    for (RawTar raw : holding("a".repeat(LIMIT + 1))) {
      String message = assertThrows(TarFormatException.class, raw::open).getMessage();
      assertTrue(message.contains("limit of 64 KiB"), message);
    }
  }

  /** The second is a character of three bytes in UTF-8. */
  @ParameterizedTest
  @ValueSource(strings = {"a", "\u00e2\u0082\u00ac"})
  void asManyCharactersAsAWriterMayStoreOpen(String character) throws IOException {
    for (RawTar raw : holding(character.repeat(LIMIT))) {
      try (TarFileSystem tar = raw.open()) {
        assertEquals("l", tar.members().get(0).name());
      }
    }
  }
}
