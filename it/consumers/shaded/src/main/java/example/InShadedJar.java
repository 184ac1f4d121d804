package example;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** tarfs inside an application's jar, with its packages relocated. */
public final class InShadedJar {
  private InShadedJar() {}

  public static void main(String[] args) throws IOException {
    Path archive = Files.createTempDirectory(Path.of(""), "run").resolve("a.tar.gz");
    URL url;
    try (TarFileSystem tar = TarFileSystems.create(archive)) {
      url = Files.writeString(tar.getPath("f.txt"), "hello").toUri().toURL();
    }
    try (InputStream in = url.openStream();
        FileSystem tar = FileSystems.newFileSystem(archive)) {
      List<String> found =
          List.of(
              tar.getClass().getPackageName(),
              Files.readString(tar.getPath("f.txt")),
              new String(in.readAllBytes(), StandardCharsets.UTF_8));
      if (!found.equals(List.of("example.hidden.tarfs", "hello", "hello"))) {
        throw new AssertionError(found);
      }
    }
  }
}
