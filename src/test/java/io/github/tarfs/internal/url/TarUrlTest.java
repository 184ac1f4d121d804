package io.github.tarfs.internal.url;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trees;
import java.io.File;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.net.MalformedURLException;
import java.net.URL;
import java.net.URLClassLoader;
import java.net.URLConnection;
import java.nio.file.FileSystemNotFoundException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.io.function.Uncheck;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TarUrlTest {
  @TempDir Path directory;

  private static String read(URL url) throws IOException {
    try (InputStream in = url.openStream()) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }

  private static URL url(Path archive, String rest) throws IOException {
    return new URL("tar:" + archive.toUri() + "!/" + rest);
  }

  private static void assertUnlisted(URL url) {
    assertThrows(FileSystemNotFoundException.class, () -> Path.of(url.toURI()));
  }

  /** Looks at the descriptors too, where the system tells them. */
  private void assertClosed(URL url) throws IOException {
    assertUnlisted(url);
    File[] all = Objects.requireNonNullElse(new File("/proc/self/fd").listFiles(), new File[0]);
    for (File descriptor : all) {
      assertFalse(descriptor.getCanonicalFile().toPath().startsWith(directory.toRealPath()));
    }
  }

  @Test
  void aPathsUrlReadsItWhileOpenAndAfterwards() throws Exception {
    Path archive = Files.createDirectory(directory.resolve("a b!")).resolve("x%20.tar.gz");
    URL url;
    try (TarFileSystem tar = TarFileSystems.create(archive)) {
      Path file = Trees.write(tar.getPath("/"), "c #?!/é+\udce9", "text").resolve("c #?!/é+\udce9");
      url = file.toUri().toURL();
      assertEquals(file, Path.of(url.toURI()));
      assertEquals("text", read(url));
      assertTrue(tar.isOpen());
    }
    FileTime before = Files.getLastModifiedTime(archive);
    assertEquals("text", read(url));
    assertClosed(url);
    assertEquals(before, Files.getLastModifiedTime(archive));
  }

  @Test
  void headersLeaveNothingOpen() throws IOException {
    Path archive = directory.resolve("a.tar");
    try (TarFileSystem tar = TarFileSystems.create(archive)) {
      Path page = Files.writeString(tar.getPath("a page.html"), "12345");
      Files.setLastModifiedTime(page, FileTime.fromMillis(86_400_000));
    }
    URLConnection connection = url(archive, "a page.html").openConnection();
    assertEquals(5, connection.getContentLength());
    assertEquals(86_400_000, connection.getLastModified());
    assertEquals("text/html", connection.getContentType());
    assertEquals("Fri, 02 Jan 1970 00:00:00 GMT", connection.getHeaderField("Last-Modified"));
    assertClosed(url(archive, ""));
    assertEquals("a page.html\n", read(url(archive, "")));
  }

  @Test
  void nestedArchivesAreOpenedAndClosed() throws IOException {
    Path archive = directory.resolve("a.tar");
    try (TarFileSystem tar = TarFileSystems.create(archive)) {
      Trees.archive(tar.getPath("/b.tgz"), "f", "inner");
    }
    URL url = new URL("tar:" + url(archive, "b.tgz") + "!/f");
    assertEquals("inner", read(url));
    assertThrows(FileNotFoundException.class, () -> read(new URL(url, "missing")));
    assertClosed(url(archive, ""));
  }

  @Test
  void noUriFindsWhatAStreamHasOpened() throws IOException {
    Path archive = directory.resolve("a.tar");
    try (TarFileSystem tar = TarFileSystems.create(archive)) {
      Trees.archive(tar.getPath("/b.tgz"), "f", "inner");
    }
    URL url = new URL("tar:" + url(archive, "b.tgz") + "!/f");
    try (InputStream in = url.openStream()) {
      assertUnlisted(url);
      assertUnlisted(url(archive, ""));
      assertEquals("inner", new String(in.readAllBytes(), UTF_8));
    }
  }

  @Test
  void anOuterArchiveThatIsOpenIsUsedAndStaysOpen() throws IOException {
    Path archive = directory.resolve("a.tar");
    try (TarFileSystem tar = TarFileSystems.create(archive)) {
      Trees.archive(tar.getPath("/b.tgz"), "f", "pending");
      assertEquals("pending", read(new URL("tar:" + url(archive, "b.tgz") + "!/f")));
      assertTrue(tar.isOpen());
    }
  }

  @Test
  void aFragmentPicksOneOfSeveralOpens() throws IOException {
    Path archive = Trees.archive(directory.resolve("a.tar"), "f", "committed");
    try (TarFileSystem first = TarFileSystems.open(archive);
        TarFileSystem second = TarFileSystems.open(archive);
        TarFileSystem memory = TarFileSystems.inMemory()) {
      assertEquals(
          "pending", read(Files.writeString(second.getPath("f"), "pending").toUri().toURL()));
      assertEquals("committed", read(first.getPath("f").toUri().toURL()));
      assertEquals("heap", read(Files.writeString(memory.getPath("f"), "heap").toUri().toURL()));
    }
  }

  @Test
  void streamsDoNotDependOnEachOther() throws IOException {
    Path archive = Trees.archive(directory.resolve("a.tar"), "f", "one");
    URL url = url(archive, "f");
    InputStream first = url.openStream();
    Trees.archive(archive, "f", "two");
    try (InputStream second = url.openStream()) {
      first.close();
      assertEquals("two", new String(second.readAllBytes(), UTF_8));
    }
    assertEquals(
        Set.of("two"),
        IntStream.range(0, 500)
            .parallel()
            .mapToObj(i -> Uncheck.get(() -> read(url)))
            .collect(Collectors.toSet()));
    assertClosed(url);
  }

  @ParameterizedTest
  @CsvSource({
    "g, d/g",
    "./g#x, d/g#x",
    "../g, g",
    "../../../g, g",
    "/e/, e/",
    "., d/",
    "'', d/f",
    "a!/b, d/a%21/b",
    "e/.., d/"
  })
  void relativeUrlsStayInTheArchive(String relative, String expected) throws IOException {
    String archive = "tar:tar:file:///x/a.tar!/b.tar!/";
    assertEquals(archive + expected, new URL(new URL(archive + "d/f"), relative).toString());
  }

  @Test
  void anAbsoluteUrlReplacesItsContext() throws IOException {
    URL other = new URL("tar:file:///b.tar!/g");
    assertEquals(other, new URL(new URL("tar:file:///a.tar!/f"), other.toString()));
  }

  @Test
  void whatCannotBeReadIsAnIoException() throws IOException {
    assertThrows(MalformedURLException.class, () -> new URL("tar:file:///a.tar"));
    URL missing = url(directory.resolve("missing.tar"), "f");
    assertThrows(FileNotFoundException.class, missing::openStream);
    assertEquals(-1, missing.openConnection().getContentLength());
    Path text = Files.writeString(directory.resolve("text"), "not an archive");
    assertThrows(TarFormatException.class, url(text, "f")::openStream);
    for (String bad :
        List.of(
            "tar:a.tar!/f",
            "tar:memory:0!/f",
            "tar:tar:" + text.toUri() + "!/f",
            url(text, "%zz").toString())) {
      assertThrows(IOException.class, new URL(bad)::openStream, bad);
    }
  }

  public static final class Loaded {}

  @Test
  void aClassLoaderFindsClassesAndResources() throws Exception {
    Path archive = directory.resolve("a.tar");
    String name = Loaded.class.getName().replace('.', '/') + ".class";
    try (TarFileSystem tar = TarFileSystems.create(archive);
        InputStream bytes = Loaded.class.getResourceAsStream("/" + name)) {
      Path classes = Trees.write(tar.getPath("/classes"), "a b!/é#.txt", "resource");
      Files.createDirectories(classes.resolve(name).getParent());
      Files.copy(bytes, classes.resolve(name));
    }
    try (URLClassLoader loader = new URLClassLoader(new URL[] {url(archive, "classes/")}, null)) {
      assertEquals(loader, loader.loadClass(Loaded.class.getName()).getClassLoader());
      assertEquals("resource", read(loader.getResource("a b!/é#.txt")));
      assertNull(loader.getResource("missing"));
      assertThrows(ClassNotFoundException.class, () -> loader.loadClass("Missing"));
    }
    assertClosed(url(archive, ""));
  }

  /** Makes a URL of a protocol that the JDK asks the providers about, and connects to nothing. */
  public static final class OtherProtocol {
    public static void main(String[] args) throws IOException {
      System.out.println(new URL("https://localhost/").getProtocol());
    }
  }

  @Test
  void otherProtocolsLoadOneClassOfOurs() throws IOException {
    String log =
        Tools.attempt(
                directory,
                Map.of(),
                (Object[]) Tools.java(List.of("-verbose:class"), OtherProtocol.class))
            .out();
    assertEquals(
        List.of(OtherProtocol.class.getName(), TarUrlProvider.class.getName()),
        log.lines()
            .filter(line -> line.contains("] io.github.tarfs"))
            .map(line -> line.replaceAll(".*] (\\S+) source.*", "$1"))
            .toList());
  }

  @Test
  void aPathBelowAFileIsNotFound(@TempDir Path directory) throws IOException {
    Path tar = directory.resolve("below.tar");
    Trees.archive(tar, "a", "1");
    assertThrows(
        FileNotFoundException.class, () -> new URL("tar:" + tar.toUri() + "!/a/x").openStream());
  }
}
