package io.github.tarfs.cli;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The flags that change entries, and lists as people save them. */
class EntryFlagsTest extends CommandTestBase {
  private TarEntry only(String flags) throws IOException {
    Trees.write(directory, "f", "x");
    Files.deleteIfExists(file("a.tar"));
    List<String> args = new ArrayList<>(List.of("create", "-q", "a.tar", "f"));
    args.addAll(List.of(flags.split(",", -1)));
    assertEquals("", run(Shell.Terminals.NONE, new byte[0], args.toArray(String[]::new)).err());
    try (TarFileSystem tar = TarFileSystems.open(file("a.tar"))) {
      assertEquals(1, tar.members().size());
      return tar.members().get(0).toBuilder().build();
    }
  }

  @Test
  void ownersAreGivenAsForGnuTar() throws IOException {
    TarEntry entry = only("--owner=app:1000,--group=50,--prefix=opt/app");
    assertEquals(
        List.of("opt/app/f", "app", 1000L, "", 50L),
        List.of(entry.name(), entry.userName(), entry.uid(), entry.groupName(), entry.gid()));
    assertEquals(
        Tools.run(directory, "id", "-u", "daemon").strip(), "" + only("--owner=daemon").uid());
    fails(2, "--owner: 'no-such-user' is not known here", "create b.tar f --owner=no-such-user");
    fails(2, "--group: '-1'", "create b.tar f --group=-1");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "@86400",
        "1970-01-02Z",
        "1970-01-02 UTC",
        "1970-01-02T00:00:00Z",
        "1970-01-02 01:00 +0100",
        "1970-01-01 19:00:00-05:00"
      })
  void timesAreReadAsPeopleWriteThem(String time) throws IOException {
    assertEquals(86_400_000, only("--mtime=" + time).lastModifiedTime().toMillis());
  }

  @Test
  void aTimeWithoutAZoneIsLocalAndAnUnclearOneIsRefused() throws IOException {
    assertEquals(
        LocalDate.of(2020, 2, 3).atStartOfDay(ZoneId.systemDefault()).toInstant(),
        only("--mtime=2020-02-03").lastModifiedTime().toInstant());
    fails(2, "--mtime: '01/02/2024' is not a time", "create b.tar f --mtime=01/02/2024");
    fails(2, "either --mtime or --touch", "extract a.tar -C out --mtime=@0 -m");
  }

  @Test
  void aReproducibleArchiveTakesTheTimeAndNoOtherOwner() throws IOException {
    assertEquals(7000, only("--reproducible,--mtime=@7,--owner=0").lastModifiedTime().toMillis());
    fails(2, "no --owner or --group but 0", "create b.tar f --reproducible --group=5");
  }

  @ParameterizedTest
  @ValueSource(strings = {"create", "add"})
  void standardInputTakesTheFlagsToo(String command) throws IOException {
    sample();
    assertEquals(
        "", pipe(new byte[3], command + " -q a.tar - --name n --prefix p --owner 7").err());
    assertTrue(
        Tools.run(directory, "tar", "tvf", "a.tar", "--numeric-owner", "p/n")
            .matches("\\S+ 7/0 +3 .*\\s"));
  }

  @Test
  void extractTakesTheSameFlags() throws IOException {
    Files.write(
        file("a.tar"),
        new RawTar().file("f", "x").hardLink("g", "f").symlink("l", "/etc").end().bytes());
    Run run = run("extract a.tar -C out --prefix p --hard-dereference --sanitize --mtime @1000");
    assertEquals(Status.NOTED, run.status());
    assertTrue(run.err().contains("l: it may lead outside the target, to /etc"), run.err());
    assertEquals(Map.of("f", "x", "g", "x"), Trees.contents(file("out/p")));
    assertFalse(Files.isSameFile(file("out/p/f"), file("out/p/g")));
    assertEquals(1_000_000, Files.getLastModifiedTime(file("out/p/g")).toMillis());
    run("extract a.tar -C out --touch");
    assertTrue(Files.getLastModifiedTime(file("out/g")).toMillis() > 1_700_000_000_000L);
  }

  static Stream<byte[]> lists() {
    String crlf = "a b\r\nd/\u00e9\r\n";
    return Stream.concat(
        Stream.of(
                crlf,
                "a b\rd/\u00e9",
                "\ufeff" + crlf,
                "\n a b\t\n \n\u00a0d/\u00e9 \n\n",
                "\"a b\"\nd\\e\u0301\n\u001a")
            .map(text -> text.getBytes(UTF_8)),
        Stream.of(
            ("\ufeff" + crlf).getBytes(UTF_16LE),
            ("\ufeff" + crlf).getBytes(UTF_16BE),
            crlf.getBytes(UTF_16LE),
            crlf.getBytes(Charset.forName("windows-1252"))));
  }

  @ParameterizedTest
  @MethodSource("lists")
  void aListWorksHoweverItWasSaved(byte[] list) throws IOException {
    Files.writeString(file("a b"), "1");
    Files.writeString(Files.createDirectory(file("d")).resolve(Host.path("\u00e9")), "2");
    assertEquals("", pipe(list, "create -q a.tar -T -").err());
    assertEquals(List.of("a b", "d/\u00e9"), Trees.memberNames(file("a.tar")));
    assertEquals("", pipe(list, "extract a.tar -C out -T -").err());
    assertEquals("2", Files.readString(file("out/d").resolve(Host.path("\u00e9"))));
  }

  @Test
  void aFileThatReallyHasSuchANameWins() throws IOException {
    Trees.write(directory, "a", "", "a\r", "", " b", "", "b", "", "c", "");
    assertEquals("", pipe("a\r\n b\r\nc\r\n".getBytes(UTF_8), "create -q a.tar -T -").err());
    assertEquals(List.of("a\r", " b", "c"), Trees.memberNames(file("a.tar")));
    assertEquals("", pipe("a\r\r\nc\r\n".getBytes(UTF_8), "create -q c.tar -T -").err());
    assertEquals(List.of("a\r", "c"), Trees.memberNames(file("c.tar")));
    assertTrue(
        pipe("a\0b\0c\0a\0b\0".getBytes(UTF_8), "create b.tar -T -").err().contains("--null"));
    assertTrue(
        pipe("gone \r\n".getBytes(UTF_8), "create b.tar -T -").err().contains("gone: No such"));
  }
}
