package example;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;

/** tarfs as a named module, with only commons-io beside it. */
public final class OnModulePath {
  private OnModulePath() {}

  public static void main(String[] args) throws IOException {
    Module tarfs = TarFileSystem.class.getModule();
    require(tarfs.isNamed() && !tarfs.getDescriptor().isAutomatic(), "an explicit module");

    Path directory = Files.createTempDirectory(Path.of(""), "run");
    Path archive = directory.resolve("a.tar.gz");
    URL url;
    try (TarFileSystem tar = TarFileSystems.create(archive)) {
      url = Files.writeString(tar.getPath("f.txt"), "hello").toUri().toURL();
    }
    try (FileSystem tar = FileSystems.newFileSystem(archive)) {
      TarFiles.extract(tar.getPath("/"), directory.resolve("out"));
    }
    require(Files.readString(directory.resolve("out/f.txt")).equals("hello"), "the file back");
    try (InputStream in = url.openStream()) {
      require(in.readAllBytes().length == 5, "the file through its URL");
    }

    String advice = "";
    try {
      TarFileSystems.create(directory.resolve("a.tar.xz")).close();
    } catch (IOException e) {
      advice = e.getMessage();
    }
    require(advice.contains("--add-modules org.tukaani.xz"), "advice, not '" + advice + "'");
  }

  private static void require(boolean met, String what) {
    if (!met) {
      throw new AssertionError("expected " + what);
    }
  }
}
