package io.github.tarfs;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.github.tarfs.testing.OnArchive;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.ProviderNotFoundException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Parsing options. */
class OptionsTest {
  @Test
  void stringsAndTypedValuesMeanTheSame() {
    TarOptions typed =
        TarOptions.defaults()
            .withCreate(true)
            .withAccessMode(TarOptions.AccessMode.READ_WRITE)
            .withEncoding(ISO_8859_1)
            .withCompression(TarOptions.Compression.GZIP)
            .withIndex(Path.of("i"))
            .withIgnoreZeros(true)
            .withSalvage(false)
            .withPreciseTimes(true)
            .withReproducible(false)
            .withDurable(false)
            .withTempDirectory(Path.of("t"))
            .withMaxEntries(5)
            .withMaxExpandedBytes(1L << 41);
    Map<String, String> strings = new HashMap<>();
    for (String pair :
        ("create=true accessMode=readWrite encoding=latin1 compression=gzip index=i"
                + " ignoreZeros=TRUE salvage=false preciseTimes=true reproducible=false durable=false"
                + " tempDirectory=t maxEntries=5 maxExpandedBytes=2199023255552 unknown=ignored")
            .split(" ", -1)) {
      strings.put(pair.substring(0, pair.indexOf('=')), pair.substring(pair.indexOf('=') + 1));
    }
    assertEquals(typed, TarOptions.from(strings));
    assertEquals(typed, TarOptions.from(typed.toMap()));
    assertEquals(Map.of(), TarOptions.defaults().toMap());
    assertEquals(
        TarOptions.defaults().withIndex(true).withMaxEntries(7),
        TarOptions.from(Map.of("index", "true", "maxEntries", 7)));
  }

  @ParameterizedTest
  @CsvSource({
    "create,yes",
    "accessMode,rw",
    "encoding,none",
    "encoding,UTF-16",
    "compression,lz4",
    "index,''",
    "ignoreZeros,1",
    "salvage,''",
    "preciseTimes,on",
    "reproducible,0",
    "durable,no",
    "tempDirectory,''",
    "maxEntries,0",
    "maxExpandedBytes,1k"
  })
  void aBadValueNamesItsKey(String key, String value) {
    for (Object bad : List.of(value, 1.5)) {
      OnArchive.assertMentions(
          key,
          assertThrows(IllegalArgumentException.class, () -> TarOptions.from(Map.of(key, bad))));
    }
  }

  @Test
  void aFileThatIsNoTarIsDeclinedWhateverTheOptions(@TempDir Path work) throws IOException {
    Map<String, String> foreign = Map.of("compression", "lzma2");
    Path other = Files.write(work.resolve("a.7z"), Trees.randomBytes(1, 2000));
    assertThrows(ProviderNotFoundException.class, () -> FileSystems.newFileSystem(other, foreign));
    Path archive = work.resolve("a.tar");
    Trees.archive(archive, "a", "1", "b", "2");
    for (Path path : List.of(archive, work.resolve("missing.tar"))) {
      assertThrows(
          IllegalArgumentException.class,
          () -> new TarFileSystemProvider().newFileSystem(path, foreign));
    }
  }
}
