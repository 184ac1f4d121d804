package io.github.tarfs.internal.archive;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.junit.jupiter.api.Assertions.assertFalse;

import io.github.tarfs.TarOptions;
import io.github.tarfs.internal.codec.Compression;
import io.github.tarfs.testing.BothReaders;
import io.github.tarfs.testing.RawTar;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Files that are no tar archives are called what they are. */
class OtherFormatsTest {
  @TempDir Path temp;

  static Stream<Arguments> starts() {
    return Stream.of(
        Arguments.of("HTML", "\357\273\277\n <!DOCTYPE HTML>"),
        Arguments.of("HTML", "<?xml version='1.0'?>\n<!-- x --><html lang=en>"),
        Arguments.of("XML", "<?xml version='1.0'?><Error>"),
        Arguments.of("Git LFS", "version https://git-lfs.github.com/spec/v1\noid sha256:"),
        Arguments.of("ZIP", "PK\3\4"),
        Arguments.of("7z", "7z\274\257\047\034\0\4"),
        Arguments.of("RAR", "Rar!\032\7\1\0"),
        Arguments.of(".deb", "!<arch>\ndebian-binary   "),
        Arguments.of("an ar archive", "!<arch>\nmain.o/"),
        Arguments.of("RPM", "\355\253\356\333\3\0"),
        Arguments.of("cpio", "070701" + "0".repeat(104)),
        Arguments.of("lzop", "\211LZO\0\r\n\032\n"),
        Arguments.of("openssl", "Salted__12345678"),
        Arguments.of("openssl", "U2FsdGVkX18x"),
        Arguments.of("with age", "age-encryption.org/v1\n"),
        Arguments.of("with age", "-----BEGIN AGE ENCRYPTED FILE-----\n"),
        Arguments.of("OpenPGP", "-----BEGIN PGP MESSAGE-----\n"),
        Arguments.of("OpenPGP", "\214\r\4\t\3\2"),
        Arguments.of("OpenPGP", "\205\1\214\3"),
        Arguments.of("OpenPGP", "\301\136\3"));
  }

  @ParameterizedTest(name = "{index}: {0}")
  @MethodSource("starts")
  void theKindIsNamedAndSalvageIsNotAdvised(String kind, String start) throws IOException {
    for (Compression format : List.of(Compression.NONE, Compression.GZIP)) {
      for (int length : new int[] {20, 2000}) {
        byte[] bytes = (start + "x".repeat(length)).getBytes(ISO_8859_1);
        Path file = Files.write(temp.resolve("a.tar"), BothReaders.compressed(bytes, format));
        for (boolean salvage : List.of(false, true)) {
          String said =
              BothReaders.assertRefused(
                  kind, file, TarOptions.defaults().withSalvage(salvage), temp);
          assertFalse(said.contains("salvage"), said);
        }
      }
    }
  }

  @Test
  void aMemberMayBeNamedLikeAnotherFormat() throws IOException {
    Path archive =
        Files.write(temp.resolve("a.tar"), new RawTar().file("Salted__", "1").end().bytes());
    BothReaders.assertTree(Map.of("Salted__", "1"), archive, temp);
  }
}
