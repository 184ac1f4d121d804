package io.github.tarfs.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;

import org.junit.jupiter.api.Test;

class ProgressBarTest {
  private static final long TEN_SECONDS = 10_000_000_000L;

  @Test
  void aKnownTotalGivesAShareAndTheTimeLeft() {
    assertEquals(
        "Extracting [##------------------] 12%  10.0 MiB  1.0 MiB/s  1:10 left",
        ProgressBar.line("Extracting", 3, 10 << 20, 80 << 20, TEN_SECONDS));
  }

  @Test
  void anUnknownTotalGivesCounts() {
    assertEquals(
        "Adding [----####------------]  1,200 files  1000 B  100 B/s  0:10",
        ProgressBar.line("Adding", 1200, 1000, -1, TEN_SECONDS));
  }
}
