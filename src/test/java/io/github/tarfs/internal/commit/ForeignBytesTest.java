package io.github.tarfs.internal.commit;

import static io.github.tarfs.testing.Archives.gzip;
import static io.github.tarfs.testing.Archives.join;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.testing.Archives;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.commons.io.function.IOConsumer;
import org.apache.commons.io.function.IOUnaryOperator;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Whatever follows an archive and is not its own leftover outlives every kind of commit. */
class ForeignBytesTest {
  private static final byte[] SIGNATURE = "-----BEGIN SIGNATURE-----\nabc\n".getBytes(US_ASCII);

  private static final List<IOConsumer<TarFileSystem>> CHANGES =
      List.of(
          tar -> Archives.put(tar, "small", 10),
          tar -> Archives.put(tar, "big", 400_000),
          tar -> Files.delete(tar.getPath("one")),
          TarFileSystem::compact,
          tar -> {
            Archives.put(tar, "dropped", 400_000);
            tar.rollback();
          });

  @TempDir Path directory;

  private static byte[] crashed(byte[] archive) throws IOException {
    return Scenario.crashed(archive, tar -> Archives.put(tar, "unfinished", 5000));
  }

  private static byte[] first() throws IOException {
    return Archives.tar(1000, "one", "two");
  }

  static Stream<Named<byte[]>> followers() throws IOException {
    byte[] second = Archives.tar(3000, "three");
    return Stream.of(
        Named.of("an archive", second),
        Named.of("an archive with leftovers", crashed(second)),
        Named.of("the same archive with leftovers", crashed(first())),
        Named.of("a signature", SIGNATURE),
        Named.of("a signature after zeros", join(new byte[17 << 20], SIGNATURE)),
        Named.of("a signature before zeros", Arrays.copyOf(SIGNATURE, 2048)));
  }

  private void assertKept(byte[] file, byte[] foreign, IOUnaryOperator<byte[]> view)
      throws IOException {
    Path archive = Files.write(directory.resolve("a.tar"), file);
    for (IOConsumer<TarFileSystem> change : CHANGES) {
      Map<String, Long> expected;
      try (TarFileSystem tar = TarFileSystems.open(archive)) {
        change.accept(tar);
        expected = Archives.tree(tar);
      }
      assertEquals(expected, Archives.tree(Files.readAllBytes(archive)));
      byte[] now = view.apply(Files.readAllBytes(archive));
      assertArrayEquals(foreign, Arrays.copyOfRange(now, now.length - foreign.length, now.length));
    }
  }

  @ParameterizedTest
  @MethodSource("followers")
  void afterAPlainArchive(byte[] foreign) throws IOException {
    assertKept(join(first(), foreign), foreign, bytes -> bytes);
  }

  @ParameterizedTest
  @MethodSource("followers")
  void afterAnArchiveWithLeftovers(byte[] foreign) throws IOException {
    assertKept(join(crashed(first()), foreign), foreign, bytes -> bytes);
  }

  @ParameterizedTest
  @MethodSource("followers")
  void inASecondGzipStream(byte[] foreign) throws IOException {
    assertKept(join(gzip(first()), gzip(foreign)), foreign, Archives::plain);
  }

  @Test
  void afterAGzipStream() throws IOException {
    assertKept(join(gzip(first()), SIGNATURE), SIGNATURE, bytes -> bytes);
  }

  @Test
  void withIgnoreZerosAnAppendFollowsTheLastArchive() throws IOException {
    byte[] both = join(first(), Archives.tar(3000, "three"));
    Path archive = Files.write(directory.resolve("a.tar"), both);
    TarOptions readOn = TarOptions.defaults().withIgnoreZeros(true);
    try (TarFileSystem tar = TarFileSystems.open(archive, readOn)) {
      Archives.put(tar, "four", 10);
    }
    assertEquals(both.length - 1024, Arrays.mismatch(both, Files.readAllBytes(archive)));
    try (TarFileSystem tar = TarFileSystems.open(archive, readOn)) {
      assertEquals(Set.of("one", "two", "three", "four"), Archives.tree(tar).keySet());
    }
  }
}
