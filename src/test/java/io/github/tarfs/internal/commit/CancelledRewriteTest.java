package io.github.tarfs.internal.commit;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.internal.base.Cancellation;
import io.github.tarfs.testing.Archives;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CancelledRewriteTest {
  @Test
  void aRewriteThatIsCancelledAtAnyPointLeavesNothing(@TempDir Path directory) throws IOException {
    byte[] old = Archives.tar(2_000_000, "one", "two");
    Path archive = Files.write(directory.resolve("a.tar"), old);
    int cancelled = 0;
    try (TarFileSystem tar = TarFileSystems.open(archive)) {
      Files.delete(tar.getPath("one"));
      for (boolean done = false; !done; ) {
        AtomicInteger answersLeft = new AtomicInteger(cancelled);
        Cancellation.bind(() -> answersLeft.getAndDecrement() <= 0);
        try {
          tar.commit();
          done = true;
        } catch (InterruptedIOException e) {
          cancelled++;
          assertArrayEquals(old, Files.readAllBytes(archive));
          try (var files = Files.list(directory)) {
            assertEquals(List.of(archive), files.toList());
          }
        } finally {
          Cancellation.unbind();
        }
      }
    }
    assertTrue(cancelled > 4, "asked " + cancelled + " times");
    assertEquals(Set.of("two"), Archives.tree(Files.readAllBytes(archive)).keySet());
  }
}
