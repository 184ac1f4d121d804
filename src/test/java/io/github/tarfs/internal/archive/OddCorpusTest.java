package io.github.tarfs.internal.archive;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileAttributes;
import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.testing.Corpus;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The outcome for each corpus archive that is damaged, or that other readers disagree on. */
class OddCorpusTest {
  private static final TarOptions READ_ONLY =
      TarOptions.defaults().withAccessMode(TarOptions.AccessMode.READ_ONLY);

  /** With an {@code error}, the tree and warning are those of a salvage. */
  record Outcome(String archive, String error, String tree, String warning) {}

  static Stream<Outcome> outcomes() {
    return Stream.of(
        new Outcome(
            "damaged/commons--COMPRESS-279-fail.tar",
            "member RELEASE-NOTES.txt",
            "LICENSE.txt:11357 NOTICE.txt:433 README.txt:1632",
            "ends inside"),
        new Outcome(
            "damaged/commons--COMPRESS-356.tar",
            "at byte 0: wrong header checksum",
            "package/ package/package.json:2456",
            "checksum"),
        new Outcome("damaged/go--writer-big.tar", "member tmp/16gig.txt", "", "ends inside"),
        new Outcome(
            "damaged/ratarmount--single-self-link.tar",
            "",
            "bar:HARD_LINK",
            "'bar', which is missing"),
        new Outcome("disputed/commons--COMPRESS-417.tar", "", "test1.xml:610 test2.xml:82", ""),
        new Outcome(
            "disputed/go--pax-global-records.tar", "", "file2:0 file3:0 file4:0 global1:0", ""),
        new Outcome(
            "disputed/go--pax-multi-hdrs.tar", "", "bar->PAX4/PAX4/long-linkpath-name", "missing"),
        new Outcome(
            "disputed/go--pax-path-hdr.tar", "without its member", "", "without its member"),
        new Outcome(
            "disputed/libarchive--test_compat_lz4_2.tar.lz4",
            "the bytes that follow are not lz4",
            "d1/ d1/f1:3 d1/f2:3 d1/f3:3 f1:3 f2:3 f3:3",
            "the bytes that follow are not lz4"),
        new Outcome(
            "disputed/libarchive--test_read_format_gtar_sparse_1_17_posix10_modified.tar",
            "",
            "non-sparse:0 sparse2:99000001 sparse:3145728",
            ""),
        new Outcome(
            "disputed/libarchive--test_read_format_gtar_sparse_skip_entry.tar.Z",
            "",
            "a:10737418244 b:4",
            ""),
        new Outcome(
            "disputed/node-tar--bad-cksum.tar",
            "member nne-byte.txt at byte 1024",
            "one-byte.txt:1",
            "checksum"),
        new Outcome(
            "disputed/node-tar--links-invalid.tar",
            "",
            "hardlink-1:26 hardlink-2:HARD_LINK symlink->hardlink-2",
            "missing"),
        new Outcome(
            "disputed/ratarmount--denormal-paths.tar", "", "foo:4 root/ root/bar:4 ufo:6", "'..'"),
        new Outcome(
            "disputed/ratarmount--updated-file-implicitly-with-folder.tar",
            "",
            "bar/ bar/par/ bar/par/sora/ bar/par/sora/natsu:6 foo/ foo/fighter:6",
            ""),
        new Outcome("disputed/ratarmount--updated-folder-with-file.tar", "", "foo:6", ""));
  }

  @ParameterizedTest
  @MethodSource("outcomes")
  void hasItsOutcome(Outcome expected) throws IOException {
    Path archive = Corpus.directory().resolve(expected.archive);
    if (!expected.error.isEmpty()) {
      String message =
          assertThrows(TarFormatException.class, () -> TarFileSystems.open(archive, READ_ONLY))
              .getMessage();
      assertTrue(message.contains(expected.error) && message.contains("salvage"), message);
    }
    try (TarFileSystem tar =
            TarFileSystems.open(archive, READ_ONLY.withSalvage(!expected.error.isEmpty()));
        Stream<Path> paths = Files.walk(tar.getPath(""))) {
      Set<String> tree = new TreeSet<>();
      for (Path path : paths.skip(1).toList()) {
        tree.add(path + describe(path));
      }
      assertEquals(expected.tree, String.join(" ", tree));
      assertEquals(expected.warning.isEmpty(), tar.warnings().isEmpty(), tar.warnings()::toString);
      assertTrue(tar.warnings().toString().contains(expected.warning), tar.warnings()::toString);
    }
  }

  private static String describe(Path path) throws IOException {
    TarFileAttributes file =
        Files.readAttributes(path, TarFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
    return switch (file.type()) {
      case DIRECTORY -> "/";
      case SYMBOLIC_LINK -> "->" + file.linkName();
      case FILE -> ":" + file.size();
      default -> ":" + file.type();
    };
  }

  @Test
  void everyOddArchiveHasAnOutcome() throws IOException {
    Path corpus = Corpus.directory();
    try (Stream<Path> files =
        Files.find(corpus, 2, (path, file) -> corpus.relativize(path).getNameCount() == 2)) {
      Set<String> found =
          files
              .map(path -> corpus.relativize(path).toString())
              .filter(name -> !name.endsWith(".tsv"))
              .collect(Collectors.toSet());
      assertFalse(found.isEmpty());
      assertEquals(found, outcomes().map(Outcome::archive).collect(Collectors.toSet()));
    }
  }
}
