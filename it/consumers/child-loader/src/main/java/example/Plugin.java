package example;

import io.github.tarfs.TarFileSystems;
import java.io.IOException;
import java.net.URI;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;

/** Reads one file in each of the three ways that need no installed provider. */
public final class Plugin implements Callable<List<String>> {
  @Override
  public List<String> call() throws IOException {
    Path archive = Files.createTempDirectory(Path.of(""), "run").resolve("a.tar.gz");
    try (FileSystem tar = TarFileSystems.create(archive)) {
      Files.writeString(tar.getPath("f.txt"), "hello");
    }
    ClassLoader loader = Plugin.class.getClassLoader();
    URI uri = URI.create("tar:" + archive.toUri());
    try (FileSystem direct = TarFileSystems.open(archive);
        FileSystem byPath = FileSystems.newFileSystem(archive, loader);
        FileSystem byUri = FileSystems.newFileSystem(uri, Map.of(), loader)) {
      return List.of(
          Files.readString(direct.getPath("f.txt")),
          Files.readString(byPath.getPath("f.txt")),
          Files.readString(byUri.getPath("f.txt")));
    }
  }
}
