package io.github.tarfs.internal.commit;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.OnArchive;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The release 4077a67 covered the gap that a deleted file left by padding the next header. */
class PaddedHeadersTest extends OnArchive {
  private static final List<String> NAMES =
      List.of("empty header", "long comment", "n".repeat(120));

  @Test
  void thePaddingDoesNotShowBeforeOrAfterACommit() throws IOException {
    try (InputStream in = getClass().getResourceAsStream("padded-by-4077a67.tar.gz")) {
      Files.write(archive, Archives.plain(in.readAllBytes()));
    }
    try (TarFileSystem tar = open()) {
      assertMembers(NAMES.toArray(String[]::new));
      assertWhole(tar);
      Files.createFile(tar.getPath("appended"));
      tar.commit();
      assertWhole(tar);
      tar.compact();
      assertWhole(tar);
    }
  }

  private static void assertWhole(TarFileSystem tar) throws IOException {
    assertEquals(List.of(), tar.warnings());
    for (int i = 0; i < NAMES.size(); i++) {
      TarEntry member = tar.members().get(i);
      assertEquals(NAMES.get(i), member.name());
      assertEquals(null, member.paxHeaders().get("comment"));
      assertEquals(
          Character.toString('a' + i).repeat(1_100_000),
          Files.readString(tar.getPath(member.name())));
    }
  }
}
