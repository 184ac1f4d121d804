package io.github.tarfs.internal.archive;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.testing.BothReaders;
import io.github.tarfs.testing.RawTar;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Archives that were compressed more than once. */
class NestedCompressionTest {
  private static final byte[] PLAIN = new RawTar().file("a", "1").file("b", "2").end().bytes();
  private static final Map<String, String> TREE = Map.of("a", "1", "b", "2");

  @TempDir Path temp;

  private Path layered(Compression... formats) throws IOException {
    return Files.write(temp.resolve("a.tgz"), BothReaders.compressed(PLAIN, formats));
  }

  @Test
  void twoOrThreeLayersAreReadAndNotWritten() throws IOException {
    BothReaders.assertTree(TREE, layered(Compression.GZIP, Compression.GZIP), temp);
    Path archive = layered(Compression.XZ, Compression.ZSTD, Compression.BZIP2);
    BothReaders.assertTree(TREE, archive, temp);
    BothReaders.assertReadOnly("more than once", archive);
    Path copy = temp.resolve("copy");
    try (TarFileSystem tar = TarFileSystems.open(archive);
        OutputStream out = Files.newOutputStream(copy)) {
      tar.writeTo(out);
    }
    assertEquals(TREE, Trees.contents(Trees.extract(List.of("tar", "-xf"), copy)));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aFourthLayerIsRefused(boolean salvage) throws IOException {
    Path archive = layered(Compression.GZIP, Compression.GZIP, Compression.GZIP, Compression.GZIP);
    BothReaders.assertRefused(
        "more than 3 times", archive, TarOptions.defaults().withSalvage(salvage), temp);
  }

  @Test
  void theOuterChecksumCounts() throws IOException {
    Path archive = layered(Compression.XZ, Compression.GZIP);
    byte[] bytes = Files.readAllBytes(archive);
    bytes[bytes.length - 6]++;
    BothReaders.assertRefused("gzip", Files.write(archive, bytes), TarOptions.defaults(), temp);
  }

  @Test
  void noIndexIsSavedAndAWarningSaysSo() throws IOException {
    Path archive = layered(Compression.GZIP, Compression.GZIP);
    try (TarFileSystem tar = TarFileSystems.open(archive, TarOptions.defaults().withIndex(true))) {
      assertEquals(TREE, Trees.contents(tar.getPath("/")));
      assertTrue(tar.warnings().toString().contains("more than once"), tar.warnings()::toString);
    }
    assertEquals(Set.of("a.tgz"), Trees.contents(temp).keySet());
  }
}
