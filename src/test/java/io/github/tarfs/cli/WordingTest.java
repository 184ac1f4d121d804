package io.github.tarfs.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.internal.base.Audience;
import io.github.tarfs.internal.base.Option;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.jupiter.api.Test;

/** Messages name flags here and keys in the library, and a file's name means nothing to either. */
class WordingTest extends CommandTestBase {
  @Test
  void namesStayAsTheyAre() throws IOException {
    sample();
    for (String name : new String[] {"about the format option.txt", "a maxEntries b"}) {
      Run run = run(Shell.Terminals.NONE, new byte[0], "cat", "a.tar", name);
      assertTrue(run.err().contains(name), run.err());
    }
  }

  @Test
  void eachAudienceGetsItsOwnAdvice() throws IOException {
    Path cut = Files.write(file("cut.tar"), Arrays.copyOf(Files.readAllBytes(sample()), 513));
    fails(Status.DAMAGED, "; --salvage opens", "ls cut.tar");
    fails(
        Status.USAGE,
        "--format: 'gnu' is not possible with --precise-times",
        "add a.tar cut.tar --format gnu --precise-times");
    String message =
        assertThrows(TarFormatException.class, () -> TarFileSystems.open(cut)).getMessage();
    assertTrue(message.contains("; the salvage option opens"), message);
  }

  @Test
  void aSavedWarningSuitsWhoeverReadsIt() throws IOException {
    Path archive = file("latin.tar");
    try (TarFileSystem tar =
        TarFileSystems.create(
            archive,
            TarOptions.defaults().withEncoding(ISO_8859_1).withFormat(TarOptions.Format.GNU))) {
      Files.writeString(tar.getPath("caf\u00e9"), "x");
    }
    assertTrue(run("index latin.tar").err().contains("; --encoding gives"));
    try (TarFileSystem tar = TarFileSystems.open(archive, TarOptions.defaults().withIndex(true))) {
      assertTrue(tar.warnings().get(0).contains("; the encoding option gives"));
    }
  }

  @Test
  void aMemberNamedLikeAWarningIsNoFailureToSave() throws IOException {
    Path index = file("odd.idx");
    Trees.archive(file("odd.tar"), "x", "x");
    try (TarFileSystem tar =
        TarFileSystems.open(
            file("odd.tar"),
            TarOptions.defaults().withEncoding(ISO_8859_1).withFormat(TarOptions.Format.GNU))) {
      Path odd = tar.getPath("saved to " + index + "\u00e9");
      Files.createDirectories(odd.getParent());
      Files.writeString(odd, "x");
    }
    Run run = run("index odd.tar --index odd.idx");
    assertTrue(run.err().contains("saved to " + index), run.err());
    assertEquals(Status.DONE, run.status(), run.err());
  }

  @Test
  void aMemberNamedLikeACutBlamesNoPart() throws IOException {
    byte[] bytes = Files.readAllBytes(Trees.archive(file("b.tar"), "a", "a", "cut short", "b"));
    bytes[1024 + 101] ^= 1;
    Files.write(file("b.tar.001"), bytes);
    String said = run("ls b.tar.001").err();
    assertTrue(said.contains("wrong header checksum"), said);
    assertFalse(said.contains("b.tar.002"), said);
  }

  @Test
  void everyFlagThatMessagesNameExists() throws IOException {
    String help = ok("create --help") + ok("extract --help");
    for (Option option : Option.values()) {
      String flag = Audience.ofCommandLine(option::toString);
      assertTrue(help.matches("(?s).*" + flag + "[^-\\w].*"), flag);
    }
  }
}
