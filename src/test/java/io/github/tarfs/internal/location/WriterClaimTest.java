package io.github.tarfs.internal.location;

import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

class WriterClaimTest {
  /** Like a removed directory that is still mounted, /proc exists and finds no new file. */
  @Test
  @EnabledOnOs(OS.LINUX)
  void aWriterDoesWithoutAClaimThatCannotBeCreated(@TempDir Path directory) throws IOException {
    Path archive = Files.createFile(directory.resolve("a.tar"));
    assertNotNull(
        assertTimeoutPreemptively(
            Duration.ofMinutes(1), () -> WriterClaim.takeAt(Path.of("/proc/claim"), archive)));
  }
}
