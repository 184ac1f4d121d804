package io.github.tarfs.internal.archive;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.entry.EntryType;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.testing.Logged;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Trickle;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;

/**
 * Any bytes either go through one pass or give an IOException, and one pass agrees with opening
 * them. This is a Jazzer target, and a quick seeded run of the same check.
 */
public final class StreamFuzzTest {
  private static final int MOST_BYTES = 1 << 20;
  private static final TarOptions OPTIONS =
      TarOptions.defaults().withMaxEntries(300).withMaxExpandedBytes(MOST_BYTES);

  public static void fuzzerTestOneInput(byte[] input) {
    check(input);
  }

  private static String describe(TarEntry member, InputStream content) throws IOException {
    return member.name()
        + member.type()
        + member.size()
        + (member.type() == EntryType.FILE
            ? HexFormat.of().formatHex(content.readNBytes(700))
            : "");
  }

  /** A reader keeps no names, so it cannot tell where a member would land. */
  private static List<String> apartFromTheTree(List<String> warnings) {
    return warnings.stream()
        .filter(
            text ->
                !text.matches(
                    "(?s).*: (its name holds '..'|it is a hard link to|it has no name).*"))
        .toList();
  }

  private static boolean check(byte[] input) {
    byte[] archive = ArchiveFuzzTest.sealed(input);
    List<String> passed = new ArrayList<>();
    try (TarFileSystem out = TarFileSystems.inMemory()) {
      TarFiles.unpack(new Trickle(archive), out.getPath("/out"), OPTIONS);
      out.rollback();
    } catch (IOException e) {
      // Damage, or a limit.
    }
    List<String> logged;
    try {
      logged =
          Logged.by(
              () ->
                  TarFiles.forEachMember(
                      new Trickle(archive),
                      OPTIONS,
                      (member, content) -> passed.add(describe(member, content))));
    } catch (IOException e) {
      return false;
    }
    List<String> opened = new ArrayList<>();
    try (TarFileSystem tar = TarFileSystems.open(archive, OPTIONS)) {
      assertEquals(apartFromTheTree(tar.warnings()), apartFromTheTree(logged));
      for (TarEntry member : tar.members()) {
        try (InputStream content =
            member.type() == EntryType.FILE
                ? tar.newInputStream(member)
                : InputStream.nullInputStream()) {
          opened.add(describe(member, content));
        }
      }
    } catch (IOException e) {
      if (String.valueOf(e.getMessage()).contains("maxEntries")) {
        return false; // implied directories count too
      }
      throw new AssertionError("one pass takes what does not open", e);
    }
    assertEquals(opened, passed);
    return true;
  }

  @Test
  void seededMutations() {
    ArchiveFuzzTest.mutate(StreamFuzzTest::check, 100);
  }

  @Test
  void aMemberKeepsItsOwnDataWhenALinkBringsOther() {
    assertTrue(
        check(
            new RawTar()
                .file("f", "old")
                .pax('x', "size=5")
                .member('1', "h", "newer", block -> RawTar.put(block, 157, "f"))
                .end()
                .bytes()));
  }
}
