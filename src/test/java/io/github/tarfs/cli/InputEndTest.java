package io.github.tarfs.cli;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.github.tarfs.testing.Archives;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.SequenceInputStream;
import java.nio.file.Files;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Input that ends at once, or never. */
class InputEndTest extends CommandTestBase {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "extract e.tgz -C out",
        "extract e.tgz -C out --salvage",
        "extract e.tgz -C out --exclude x -i",
        "extract - -C out",
        "extract - -C out --exclude x",
        "verify e.tgz",
        "verify -"
      })
  void noBytesAreAFailedDownload(String line) throws IOException {
    Files.createFile(file("e.tgz"));
    fails(Status.DAMAGED, "the input is empty", line);
  }

  @Test
  void endBlocksAloneAreAnArchive() throws IOException {
    Files.write(file("e.tar"), new byte[1024]);
    ok("verify e.tar");
    ok("extract e.tar -C out -i");
  }

  @Test
  void stopAtEndDoesNotWaitForTheSender() throws IOException {
    byte[] tar = Archives.tar(10, "a");
    InputStream keptOpen =
        new InputStream() {
          @Override
          public int read() {
            throw new AssertionError("this read would wait for ever");
          }

          @Override
          public int read(byte[] into, int offset, int length) {
            return read();
          }
        };
    InputStream in = new SequenceInputStream(new ByteArrayInputStream(tar), keptOpen);
    OutputStream nowhere = OutputStream.nullOutputStream();
    Shell shell = new Shell(in, nowhere, nowhere, directory, Shell.Terminals.NONE);
    assertEquals(Status.DONE, Main.run(shell, "extract", "-", "--stop-at-end", "-C", "out"));
    assertEquals(Archives.tree(tar), Archives.tree(file("out")));
    fails(Status.USAGE, "--stop-at-end works only", "extract - a --stop-at-end");
  }
}
