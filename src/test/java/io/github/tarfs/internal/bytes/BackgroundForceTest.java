package io.github.tarfs.internal.bytes;

import static io.github.tarfs.internal.commit.Scenario.ARCHIVE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.internal.commit.Scenario;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.Disk;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.junit.jupiter.api.Test;

/** The system reports a lost write once, to whichever force comes first. */
class BackgroundForceTest {
  @Test
  void aForceThatFailsInTheBackgroundFailsTheCommit() throws IOException {
    byte[] old = Archives.tar(100, "one");
    Disk disk = new Disk(Scenario.only(old));
    Thread writer = Thread.currentThread();
    disk.fate =
        step -> {
          if (!Thread.currentThread().equals(writer)) {
            throw new IOException(Disk.FAULT);
          }
          return Disk.Result.DONE;
        };
    try (TarFileSystem tar = TarFileSystems.open(disk.path(ARCHIVE))) {
      IOException failure =
          assertThrows(
              IOException.class,
              () -> {
                Archives.put(tar, "long", 56 << 20);
                tar.commit();
              });
      assertEquals(Disk.FAULT, failure.getMessage());
      assertThrows(IOException.class, tar::commit);
      tar.rollback();
    }
    assertEquals(ByteBuffer.wrap(old), disk.files().get(ARCHIVE));
  }
}
