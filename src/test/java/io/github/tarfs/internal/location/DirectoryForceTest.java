package io.github.tarfs.internal.location;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystems;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A directory that cannot be forced at all is no fault; one whose force fails is. */
class DirectoryForceTest {
  @TempDir Path temp;
  private int refusals;

  private Path archiveWhereForcingSays(String message) {
    Relay disk =
        new Relay(temp.getFileSystem()) {
          @Override
          synchronized void step(String name) throws IOException {
            if (name.equals("force directory")) {
              refusals++;
              throw new IOException(message);
            }
          }
        };
    return disk.path(temp.resolve("a.tgz").toString());
  }

  @ParameterizedTest
  @ValueSource(strings = {"Invalid argument", "Operation not supported"})
  void createAndRewriteSucceed(String message) throws IOException {
    Path archive = Trees.archive(archiveWhereForcingSays(message), "f", "1");
    assertEquals(2, refusals);
    assertEquals(Map.of("f", "1"), Stored.members(archive));
  }

  @Test
  void anotherErrorFailsBoth() throws IOException {
    Path archive = archiveWhereForcingSays("Input/output error");
    assertThrows(IOException.class, () -> TarFileSystems.create(archive));
    Stored.archive(archive, "f", "1");
    IOException failure = assertThrows(IOException.class, () -> Trees.archive(archive, "g", "2"));
    assertTrue(failure.getMessage().contains("may not survive a power cut"), failure::toString);
  }
}
