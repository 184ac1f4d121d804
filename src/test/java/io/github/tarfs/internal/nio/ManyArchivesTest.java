package io.github.tarfs.internal.nio;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.testing.Tools;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ManyArchivesTest {
  @Test
  @Tag("slow")
  void copyingOutOfManyOpenArchivesDoesNotFillTheHeap(@TempDir Path directory) throws IOException {
    Path archive = directory.resolve("a.tar");
    try (TarFileSystem tar = TarFileSystems.create(archive)) {
      Files.write(tar.getPath("f"), new byte[200_000]);
    }
    Object[] command = Tools.java(List.of("-Xmx32m"), CopyOutOfEach.class, archive);
    assertEquals("300", Tools.run(directory, command).strip());
  }

  static final class CopyOutOfEach {
    private CopyOutOfEach() {}

    public static void main(String[] args) throws IOException {
      List<TarFileSystem> open = new ArrayList<>();
      for (int i = 0; i < 300; i++) {
        open.add(TarFileSystems.open(Path.of(args[0])));
        Files.copy(open.get(i).getPath("f"), OutputStream.nullOutputStream());
      }
      System.out.println(open.size());
    }
  }
}
