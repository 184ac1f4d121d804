package io.github.tarfs.internal.commit;

import static io.github.tarfs.internal.commit.Scenario.ARCHIVE;
import static java.nio.file.StandardCopyOption.COPY_ATTRIBUTES;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.entry.EntryType;
import io.github.tarfs.entry.TarEntry;
import io.github.tarfs.internal.base.NameCharset;
import io.github.tarfs.internal.format.Dialect;
import io.github.tarfs.internal.format.HeaderFormat;
import io.github.tarfs.internal.format.HeaderWriter.Description;
import io.github.tarfs.internal.format.Metadata;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.Disk;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An append costs the new bytes. */
class AppendCostTest {
  /** The end blocks and their padding, two headers written again, and a marker for each move. */
  private static final int OVERHEAD = 16 << 10;

  @TempDir Path directory;

  @ParameterizedTest
  @ValueSource(ints = {100, 3_000_000})
  void copyingOntoACommittedFileAppendsOneMember(int size) throws IOException {
    Path source = Files.write(directory.resolve("source"), Archives.content("source", size));
    FileTime time = FileTime.fromMillis(1_500_000_000_000L);
    Files.setLastModifiedTime(source, time);
    byte[] old = Archives.tar(2_000_000, "one", "two");
    Disk disk = new Disk(Scenario.only(old));
    try (TarFileSystem tar = TarFileSystems.open(disk.path(ARCHIVE))) {
      Files.copy(source, tar.getPath("one"), REPLACE_EXISTING, COPY_ATTRIBUTES);
      tar.commit();
      assertEquals(
          List.of("one", "two", "one"), tar.members().stream().map(TarEntry::name).toList());
      assertEquals(time, Files.getLastModifiedTime(tar.getPath("one")));
      assertEquals(-1, Files.mismatch(source, tar.getPath("one")));
    }
    assertEquals(old.length - 1024, disk.lowestWrite);
    assertTrue(disk.bytesWritten < size + OVERHEAD, disk.bytesWritten + " bytes written");
  }

  @Test
  void aFileThatGrowsPastTheOctalSizeFieldNeedNotMove() throws IOException {
    Metadata metadata = Metadata.fresh(EntryType.FILE, FileTime.fromMillis(0));
    byte[] header =
        new HeaderFormat(Dialect.PAX, NameCharset.UTF8)
            .encodeForAnySize(new Description("f", metadata, 9L << 30, null), Map.of());
    assertEquals(512, header.length);
    assertEquals(9L << 30, new TarArchiveEntry(header).getSize());
  }

  @Test
  void aSmallCommitCostsTheSameInAnyArchive() throws IOException {
    List<Long> small = costWith(10);
    assertEquals(small, costWith(20_000));
    assertTrue(small.get(1) < OVERHEAD, small.toString());
  }

  /** The bytes read and written. Ten members fill a record, so the padding is the same too. */
  private static List<Long> costWith(int members) throws IOException {
    String[] names = IntStream.range(0, members).mapToObj(i -> "f" + i).toArray(String[]::new);
    Disk disk = new Disk(Scenario.only(Archives.tar(100, names)));
    try (TarFileSystem tar = TarFileSystems.open(disk.path(ARCHIVE))) {
      disk.bytesRead = 0;
      Archives.put(tar, "new", 100);
      tar.commit();
    }
    return List.of(disk.bytesRead, disk.bytesWritten);
  }
}
