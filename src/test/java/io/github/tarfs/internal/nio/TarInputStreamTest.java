package io.github.tarfs.internal.nio;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.testing.Archives;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import org.apache.commons.io.output.ProxyOutputStream;
import org.junit.jupiter.api.Test;

class TarInputStreamTest {
  @Test
  void aTransferWithinAnotherHasABufferOfItsOwn() throws IOException {
    try (TarFileSystem tar = TarFileSystems.open(Archives.tar(3000, "outer", "inner"))) {
      Files.copy(tar.getPath("inner"), OutputStream.nullOutputStream());
      ByteArrayOutputStream outer = new ByteArrayOutputStream();
      ByteArrayOutputStream inner = new ByteArrayOutputStream();
      Files.copy(
          tar.getPath("outer"),
          new ProxyOutputStream(outer) {
            @Override
            protected void beforeWrite(int count) throws IOException {
              Files.copy(tar.getPath("inner"), inner);
            }
          });
      assertArrayEquals(Archives.content("outer", 3000), outer.toByteArray());
      assertArrayEquals(Archives.content("inner", 3000), inner.toByteArray());
    }
  }
}
