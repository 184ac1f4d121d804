package io.github.tarfs.internal.commit;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.entry.EntryType;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A hard link that lacks its target never gains one by a commit. */
class DanglingLinkTest {
  @TempDir Path directory;

  @ParameterizedTest
  @ValueSource(
      strings = {"rename", "rename a directory", "through a link", "append", "reproducible"})
  void itStaysDangling(String how) throws IOException {
    RawTar raw =
        new RawTar().file("a", "unrelated").file("e/b", "unrelated").hardLink("link", "d/b").end();
    Path archive = Files.write(directory.resolve("a.tar"), raw.bytes());
    try (TarFileSystem tar =
        TarFileSystems.open(
            archive, TarOptions.defaults().withReproducible(how.equals("reproducible")))) {
      switch (how) {
        case "rename" ->
            Files.move(tar.getPath("a"), Files.createDirectory(tar.getPath("d")).resolve("b"));
        case "rename a directory" -> Files.move(tar.getPath("e"), tar.getPath("d"));
        case "through a link" -> {
          Files.createSymbolicLink(tar.getPath("d"), tar.getPath("e"));
          tar.commit();
          Files.move(tar.getPath("link"), tar.getPath("moved"));
          tar.commit();
          Files.move(tar.getPath("moved"), tar.getPath("link"));
        }
        default -> {
          Trees.write(tar.getPath("/"), "d/b", "unrelated");
          tar.commit();
          Files.setAttribute(tar.getPath("link"), "tar:mode", 0600);
        }
      }
    }
    try (TarFileSystem tar = TarFileSystems.open(archive)) {
      assertEquals("unrelated", Files.readString(tar.getPath("d/b")));
      assertEquals(EntryType.HARD_LINK, Files.getAttribute(tar.getPath("link"), "tar:type"));
    }
  }
}
