package example;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/** tarfs and commons-io on the class path, and nothing else. */
public final class OnClassPath {
  private OnClassPath() {}

  public static void main(String[] args) throws IOException {
    List<String> jars =
        Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator))
            .filter(entry -> entry.endsWith(".jar"))
            .map(entry -> Path.of(entry).getFileName().toString().replaceAll("-[0-9].*", ""))
            .toList();
    expect(List.of("tarfs", "commons-io"), jars);

    Path directory = Files.createTempDirectory(Path.of("").toAbsolutePath(), "run");
    roundTrip(directory.resolve("a.tar"));
    roundTrip(directory.resolve("a.tar.gz"));
    needsLibrary(directory.resolve("a.tar.xz"), "org.tukaani:xz");
    needsLibrary(directory.resolve("a.tar.zst"), "com.github.luben:zstd-jni");
    needsLibrary(directory.resolve("a.tar.bz2"), "org.apache.commons:commons-compress");
    zipIsLeftAlone(directory.resolve("a.zip"));
  }

  private static void roundTrip(Path archive) throws IOException {
    URI uri = URI.create("tar:" + archive.toUri());
    URI member;
    try (FileSystem tar = FileSystems.newFileSystem(uri, Map.of("create", true))) {
      member = Files.writeString(tar.getPath("f.txt"), "hello").toUri();
    }
    try (FileSystem tar = FileSystems.newFileSystem(archive)) {
      expect(TarFileSystem.class, tar.getClass());
      expect("hello", Files.readString(Path.of(member)));
    }
    try (InputStream in = member.toURL().openStream()) {
      expect("hello", new String(in.readAllBytes(), StandardCharsets.UTF_8));
    }
  }

  private static void needsLibrary(Path archive, String coordinates) {
    try {
      TarFileSystems.create(archive).close();
      throw new AssertionError(archive + " was made without " + coordinates);
    } catch (IOException e) {
      expect(true, e.getMessage().contains(coordinates));
      expect(false, Files.exists(archive));
    }
  }

  private static void zipIsLeftAlone(Path zip) throws IOException {
    try (ZipOutputStream out = new ZipOutputStream(Files.newOutputStream(zip))) {
      out.putNextEntry(new ZipEntry("f.txt"));
    }
    try (FileSystem system = FileSystems.newFileSystem(zip)) {
      expect("jar", system.provider().getScheme());
      expect(true, Files.exists(system.getPath("f.txt")));
    }
  }

  private static void expect(Object expected, Object found) {
    if (!expected.equals(found)) {
      throw new AssertionError("expected " + expected + ", found " + found);
    }
  }
}
