package io.github.tarfs.testing;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.TreeResult;
import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.internal.codec.Compression;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.ReadOnlyFileSystemException;
import java.util.List;
import java.util.Map;

/** Reads an archive by its index and in one pass, and holds the two to the same result. */
public final class BothReaders {
  private BothReaders() {}

  /** Asserts the tree, and returns the warnings. */
  public static List<String> assertTree(Map<String, String> expected, Path archive, Path temp)
      throws IOException {
    Path to = Files.createTempDirectory(temp, "unpacked");
    TreeResult result = TarFiles.unpack(archive, to);
    assertEquals(expected, Trees.contents(to), "in one pass");
    assertEquals(List.of(), result.skipped());
    try (TarFileSystem tar = TarFileSystems.open(archive)) {
      assertEquals(expected, Trees.contents(tar.getPath("/")), "by the index");
      assertEquals(tar.warnings(), result.warnings());
      return tar.warnings();
    }
  }

  /** Asserts that both fail with this in their message, and returns the two messages. */
  public static String assertRefused(String reason, Path archive, TarOptions options, Path temp)
      throws IOException {
    Path to = Files.createTempDirectory(temp, "unpacked");
    String indexed =
        assertThrows(TarFormatException.class, () -> TarFileSystems.open(archive, options))
            .getReason();
    String passed =
        assertThrows(TarFormatException.class, () -> TarFiles.unpack(archive, to, options))
            .getReason();
    assertTrue(indexed.contains(reason), indexed);
    assertTrue(passed.contains(reason), passed);
    return indexed + "\n" + passed;
  }

  public static void assertReadOnly(String reason, Path archive) throws IOException {
    try (TarFileSystem tar = TarFileSystems.open(archive)) {
      Exception e =
          assertThrows(
              ReadOnlyFileSystemException.class, () -> Files.createFile(tar.getPath("new")));
      assertTrue(e.getCause().getMessage().contains(reason), e.getCause()::getMessage);
    }
  }

  public static byte[] compressed(byte[] plain, Compression... innermostFirst) throws IOException {
    byte[] bytes = plain;
    for (Compression format : innermostFirst) {
      ByteArrayOutputStream out = new ByteArrayOutputStream();
      try (OutputStream compressing = format.compress(out)) {
        compressing.write(bytes);
      }
      bytes = out.toByteArray();
    }
    return bytes;
  }
}
