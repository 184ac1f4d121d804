package io.github.tarfs.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.TreeOptions;
import io.github.tarfs.internal.base.Gauge;
import io.github.tarfs.internal.base.InternalKeys;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ProgressBarTest {
  private static final long TEN_SECONDS = 10_000_000_000L;

  @Test
  void aKnownTotalGivesAShareAndTheTimeLeft() {
    assertEquals(
        "Extracting [##------------------] 12%  10.0 MiB  1.0 MiB/s  1:10 left",
        ProgressBar.line("Extracting", 3, 10 << 20, 0.125, TEN_SECONDS));
  }

  @Test
  void anUnknownTotalGivesCounts() {
    assertEquals(
        "Adding [----####------------]  1,200 files  1000 B  100 B/s  0:10",
        ProgressBar.line("Adding", 1200, 1000, -1, TEN_SECONDS));
  }

  @Test
  void unpackingAFileTellsHowMuchOfItHasBeenRead(@TempDir Path temp) throws IOException {
    Files.write(
        Files.createDirectory(temp.resolve("in")).resolve("f"), Trees.randomBytes(1, 3 << 20));
    Path archive = temp.resolve("a.tar.gz");
    TarFiles.pack(temp.resolve("in"), archive);
    List<Double> shares = new ArrayList<>();
    Gauge gauge = (position, size) -> shares.add((double) position / size);
    TarOptions gauged = ArchiveArgument.with(TarOptions.defaults(), InternalKeys.GAUGE, gauge);
    TarFiles.unpack(archive, temp.resolve("out"), gauged, TreeOptions.defaults());
    assertTrue(shares.get(0) < 0.5, shares::toString);
    assertEquals(1, shares.get(shares.size() - 1));
  }
}
