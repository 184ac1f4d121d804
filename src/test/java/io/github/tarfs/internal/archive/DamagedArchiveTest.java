package io.github.tarfs.internal.archive;

import static io.github.tarfs.testing.RawTar.put;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.ProviderNotFoundException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Damage, odd endings and limits: an error or a warning, never a silently short listing. */
class DamagedArchiveTest {
  private static final TarOptions SALVAGE = TarOptions.defaults().withSalvage(true);

  @TempDir Path temp;

  private static RawTar three() {
    return new RawTar().file("a", "1").file("b", "2").file("c", "3");
  }

  private static TarFormatException assertRefused(String reason, byte[] archive) {
    TarFormatException e =
        assertThrows(TarFormatException.class, () -> TarFileSystems.open(archive));
    assertTrue(e.getMessage().contains(reason), e.getMessage());
    return e;
  }

  private static void assertOpens(byte[] archive, TarOptions options, String names, String warning)
      throws IOException {
    try (TarFileSystem tar = TarFileSystems.open(archive, options)) {
      assertEquals(names, String.join("", Trees.contents(tar.getPath("/")).keySet()));
      assertEquals(warning.isEmpty(), tar.warnings().isEmpty(), tar.warnings()::toString);
      assertTrue(tar.warnings().toString().contains(warning), tar.warnings()::toString);
    }
  }

  @Test
  void nothingOrEndBlocksAloneAreAnEmptyArchive() throws IOException {
    assertOpens(new byte[0], TarOptions.defaults(), "", "");
    assertOpens(new byte[1024], TarOptions.defaults(), "", "");
  }

  @Test
  void oddEndingsAreWarnings() throws IOException {
    assertOpens(three().bytes(), TarOptions.defaults(), "abc", "missing");
    assertOpens(three().raw("\0").bytes(), TarOptions.defaults(), "abc", "one of the two");
    assertOpens(
        three().end().raw("signature").bytes(), TarOptions.defaults(), "abc", "bytes follow");
    assertOpens(
        Arrays.copyOf(three().bytes(), 5 * 512 + 1), TarOptions.defaults(), "abc", "missing");
  }

  @Test
  void aSecondArchiveIsReadOnlyWithIgnoreZeros() throws IOException {
    byte[] both = three().end().end().file("d", "4").end().bytes();
    assertOpens(both, TarOptions.defaults(), "abc", "ignoreZeros");
    assertOpens(both, TarOptions.defaults().withIgnoreZeros(true), "abcd", "");
    assertOpens(both, SALVAGE, "abc", "ignoreZeros");
  }

  @Test
  void aBadChecksumNamesArchiveOffsetAndMember() throws IOException {
    byte[] bytes = three().end().bytes();
    bytes[1024 + 101]++;
    Path archive = Files.write(temp.resolve("bad.tar"), bytes);
    TarFormatException e =
        assertThrows(TarFormatException.class, () -> TarFileSystems.open(archive));
    assertEquals(
        List.of(archive.toString(), 1024L, "b"),
        List.of(e.getFile(), e.getOffset(), e.getMember()));
    assertTrue(e.getMessage().contains("salvage"));
    assertOpens(bytes, SALVAGE, "ac", "checksum");
    try (TarFileSystem tar = TarFileSystems.open(archive, SALVAGE)) {
      assertTrue(tar.isReadOnly());
      ByteArrayOutputStream repaired = new ByteArrayOutputStream();
      tar.writeTo(repaired);
      assertOpens(repaired.toByteArray(), TarOptions.defaults(), "ac", "");
    }
  }

  @Test
  void aZeroedHeaderIsAWarningThatSalvageGetsPast() throws IOException {
    byte[] bytes = three().end().bytes();
    Arrays.fill(bytes, 1024, 1536, (byte) 0);
    assertOpens(bytes, TarOptions.defaults(), "a", "bytes follow");
    assertOpens(bytes, SALVAGE, "ac", "zeros");
  }

  @Test
  void everyCutIsAnErrorOrAWarning() throws IOException {
    byte[] whole =
        new RawTar().file("a", "1").pax('x', "path=b").file("x", "2".repeat(600)).end().bytes();
    for (int length = 300; length < whole.length; length += 37) {
      byte[] cut = Arrays.copyOf(whole, length);
      String expected = length > 512 ? length >= 2560 + 600 ? "ab" : "a" : "";
      if ((length > 512 && length <= 1024) || length >= 2560 + 600) {
        assertOpens(cut, TarOptions.defaults(), expected, "missing");
      } else {
        assertRefused("the archive ends", cut);
      }
      try (TarFileSystem tar = TarFileSystems.open(cut, SALVAGE)) {
        assertEquals(expected, String.join("", Trees.contents(tar.getPath("/")).keySet()));
        assertFalse(tar.warnings().isEmpty());
      }
    }
  }

  @Test
  void aCutOrCorruptStreamIsAnErrorThatSalvageGetsPast() throws IOException {
    String noise = new String(Trees.randomBytes(1, 400_000), ISO_8859_1);
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    try (OutputStream gzip = new GZIPOutputStream(out)) {
      gzip.write(new RawTar().file("a", "1").file("b", noise).end().bytes());
    }
    byte[] cut = Arrays.copyOf(out.toByteArray(), out.size() / 2);
    assertRefused("salvage", cut);
    assertOpens(cut, SALVAGE, "a", "gzip");
    byte[] wrongSum = out.toByteArray();
    wrongSum[wrongSum.length - 6]++;
    assertRefused("gzip", wrongSum);
    assertOpens(wrongSum, SALVAGE, "ab", "gzip");
  }

  @Test
  void otherFilesAreToldApartFromDamagedArchives() {
    assertRefused("not a tar archive", Trees.randomBytes(3, 4000));
    assertRefused("not a tar archive", new byte[] {'h', 'i'});
    assertRefused("ZIP", new byte[] {'P', 'K', 5, 6, 0, 0, 0, 0});
  }

  @Test
  void aDiskImageThatStartsWithZerosIsNeverChanged() throws IOException {
    Path image =
        Files.write(temp.resolve("disk.iso"), new RawTar().end().end().raw("CD001").bytes());
    assertThrows(ProviderNotFoundException.class, () -> FileSystems.newFileSystem(image));
    try (TarFileSystem tar = TarFileSystems.create(image)) {
      Exception e = assertThrows(IOException.class, () -> Files.createFile(tar.getPath("f")));
      assertTrue(e.getMessage().contains("may be no tar archive"), e.getMessage());
    }
  }

  @Test
  void malformedHeadersAreRefusedWithTheirCause() {
    Map.of(
            "wrong length", new RawTar().member('x', "p", "99 a=b\n").file("f", ""),
            "key=value", new RawTar().member('x', "p", "6 a=bc").file("f", ""),
            "size is not a number", new RawTar().pax('x', "size=-1").file("f", ""),
            "4 PiB",
                new RawTar().member('0', "f", "", b -> put(b, 124, "\200" + "\177".repeat(11))),
            "without its member", new RawTar().pax('x', "path=f").raw("\0").raw("data"),
            "outside the file", sparse("9", "0,10", "0123456789"),
            "overlap", sparse("99", "5,5,7,5", "0123456789"),
            "more data than", sparse("99", "0,50", "0123456789"))
        .forEach((reason, archive) -> assertRefused(reason, archive.end().bytes()));
  }

  private static RawTar sparse(String size, String map, String data) {
    return new RawTar()
        .pax('x', "GNU.sparse.size=" + size, "GNU.sparse.map=" + map)
        .file("f", data);
  }

  @Test
  void limitsAreNamed() throws IOException {
    assertRefused(
        "16 MiB", new RawTar().member('L', "l", "", b -> put(b, 124, "77777777777")).end().bytes());
    assertRefused("64 KiB", named("n".repeat(70_000)).end().bytes());
    assertRefused("4,096 components", named("d/".repeat(4096) + "f").end().bytes());
    for (String longest : List.of("d/".repeat(4095) + "f", "n".repeat(65_536))) {
      try (TarFileSystem tar = named(longest).open()) {
        assertEquals("x", Files.readString(tar.getPath(longest)));
        assertEquals(longest, tar.members().get(0).name());
      }
    }
    TarOptions few = TarOptions.defaults().withMaxEntries(3);
    named("a/b/c").open(few).close();
    TarFormatException e = assertThrows(TarFormatException.class, () -> named("a/b/c/d").open(few));
    assertTrue(e.getMessage().contains("maxEntries"));
  }

  private static RawTar named(String name) {
    return new RawTar().pax('x', "path=" + name).file("f", "x");
  }

  @Test
  void messagesEscapeControlCharacters() {
    byte[] cut = Arrays.copyOf(new RawTar().file("a\033[2J\n", "1".repeat(600)).bytes(), 600);
    assertEquals("a\\x1b[2J\\n", assertRefused("ends inside", cut).getMember());
  }

  @Test
  void anIndexTooLargeForTheHeapIsAnError() throws IOException {
    RawTar archive = new RawTar();
    for (int i = 0; i < 400; i++) {
      archive.pax('x', "path=" + i + "/d".repeat(4000)).file("f", "");
    }
    Path file = Files.write(temp.resolve("deep.tar"), archive.end().bytes());
    String said =
        Tools.attempt(
                temp,
                Map.of(),
                (Object[]) Tools.java(List.of("-Xmx24m"), DamagedArchiveTest.class, file))
            .err();
    assertTrue(said.contains("FileSystemException") && said.contains("-Xmx"), said);
  }

  public static void main(String[] arguments) throws IOException {
    TarFileSystems.open(Path.of(arguments[0])).close();
  }
}
