package io.github.tarfs.internal.commit;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.MeteredChannel;
import io.github.tarfs.testing.OnArchive;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Under a limit on the size of files, the marker takes no room that the archive could have. */
class SizeLimitTest extends OnArchive {
  /** The old member, the new header and the end blocks take 2,560 bytes. */
  @ParameterizedTest
  @CsvSource({"100, 10240", "7680, 10240", "7681, 20480", "3069440, 3072000", "3065000, 3072000"})
  void anArchiveCanBeAsLargeAsTheLimitAndNoLarger(int size, int limit) throws IOException {
    byte[] old = Arrays.copyOf(Archives.tar(100, "old"), 10240);
    MeteredChannel file = new MeteredChannel(Files.write(archive, old));
    file.sizeLimit = limit;
    Map<String, Long> expected;
    try (TarFileSystem tar = TarFileSystems.open(file)) {
      IOException tooLarge =
          assertThrows(
              IOException.class,
              () -> {
                Archives.put(tar, "new", limit - 2559);
                tar.commit();
              });
      assertMentions("File too large", tooLarge);
      tar.rollback();
      assertArrayEquals(old, Files.readAllBytes(archive));
      Archives.put(tar, "new", size);
      expected = Archives.tree(tar);
    }
    assertEquals(limit, Files.size(archive));
    assertEquals(expected, Archives.tree(Files.readAllBytes(archive)));
    try (TarFileSystem again = open()) {
      assertEquals(List.of(), again.warnings());
    }
  }
}
