package io.github.tarfs;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.testing.OnArchive;
import io.github.tarfs.testing.Trees;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.URI;
import java.nio.file.FileSystem;
import java.nio.file.FileSystemAlreadyExistsException;
import java.nio.file.FileSystemNotFoundException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.ProviderNotFoundException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** URIs, and the ways of opening through {@link FileSystems}. */
class UriTest extends OnArchive {
  private static final Map<String, String> CREATING = Map.of("create", "true");

  private static URI uri(Path archive) {
    return URI.create("tar:" + archive.toUri());
  }

  private static void assertRoundTrips(Path path) {
    assertEquals(path, Path.of(path.toUri()));
    assertEquals(path, Path.of(URI.create(path.toUri().toString())));
  }

  @Test
  void anOpenByUriIsRegisteredUntilClosed() throws IOException {
    URI uri = uri(archive);
    assertThrows(NoSuchFileException.class, () -> FileSystems.newFileSystem(uri, Map.of()));
    for (int round = 0; round < 2; round++) {
      assertThrows(FileSystemNotFoundException.class, () -> FileSystems.getFileSystem(uri));
      assertThrows(FileSystemNotFoundException.class, () -> Path.of(URI.create(uri + "!/x")));
      try (FileSystem system = FileSystems.newFileSystem(uri, CREATING)) {
        for (String suffix : List.of("", "!", "!/", "!/x")) {
          assertSame(system, FileSystems.getFileSystem(URI.create(uri + suffix)));
        }
        assertEquals(uri + "!/d/x", system.getPath("d/x").toUri().toString());
        assertThrows(
            FileSystemAlreadyExistsException.class, () -> FileSystems.newFileSystem(uri, Map.of()));
      }
    }
  }

  @Test
  void allNamesOfAnArchiveShareItsRegistration() throws IOException {
    try (FileSystem system = FileSystems.newFileSystem(uri(archive), CREATING)) {
      Path link = Files.createSymbolicLink(work.resolve("link"), archive);
      for (URI other :
          List.of(
              uri(link),
              uri(work.resolve("./a.tar")),
              URI.create("tar:" + archive.toFile().toURI()))) {
        assertSame(system, FileSystems.getFileSystem(other));
        assertThrows(
            FileSystemAlreadyExistsException.class,
            () -> FileSystems.newFileSystem(other, Map.of()));
      }
    }
  }

  @Test
  void everyOpenHasUrisOfItsOwn() throws IOException {
    byte[] bytes = Files.readAllBytes(Trees.archive(archive, "f", "x"));
    try (FileSystem first = open();
        FileSystem second = FileSystems.newFileSystem(archive);
        FileSystem array = TarFileSystems.open(bytes);
        FileSystem memory = TarFileSystems.inMemory();
        FileSystem stream = TarFileSystems.open(new ByteArrayInputStream(bytes));
        FileSystem channel = TarFileSystems.open(Files.newByteChannel(archive))) {
      assertThrows(
          FileSystemNotFoundException.class, () -> FileSystems.getFileSystem(uri(archive)));
      for (FileSystem system : List.of(first, second, array, memory, stream, channel)) {
        assertRoundTrips(system.getPath("/f"));
      }
      assertNotEquals(first.getPath("/f"), second.getPath("/f"));
      try (FileSystem registered = FileSystems.newFileSystem(uri(archive), Map.of())) {
        List.of(first, second, registered)
            .forEach(system -> assertRoundTrips(system.getPath("/f")));
      }
    }
  }

  @Test
  void aUriOutlivesItsOpenAndThenMeansTheArchive() throws IOException {
    try (FileSystem first = open()) {
      URI uri;
      try (FileSystem second = open()) {
        uri = second.getPath("/f").toUri();
      }
      assertEquals(first.getPath("/f"), Path.of(uri));
      try (FileSystem registered = FileSystems.newFileSystem(uri, Map.of())) {
        assertEquals(registered.getPath("/f"), Path.of(uri));
      }
    }
  }

  @Test
  void awkwardNames() throws IOException {
    archive = Files.createDirectory(work.resolve("a b!")).resolve("x%20.tar");
    URI member;
    try (FileSystem system = FileSystems.newFileSystem(uri(archive), CREATING)) {
      Trees.write(system.getPath("/"), "c #?!/é", "text");
      member = system.getPath("/c #?!/é").toUri();
      assertTrue(
          member.toString().endsWith("/a%20b%21/x%2520.tar!/c%20%23%3F%21/%C3%A9"),
          member::toString);
      assertRoundTrips(system.getPath("/c #?!/é"));
      assertRoundTrips(system.getPath("/raw\udcff"));
    }
    try (FileSystem system = FileSystems.newFileSystem(member, Map.of())) {
      assertSame(system, Path.of(member).getFileSystem());
      assertEquals("text", Files.readString(Path.of(member)));
    }
  }

  @Test
  void nestedUrisOpenAndCommitTheOuterArchive() throws IOException {
    edit(root -> Trees.archive(root.resolve("b!.tar"), "c", "inner"));
    URI nested = URI.create("tar:" + uri(archive) + "!/b%21.tar!/c");
    try (FileSystem inner = FileSystems.newFileSystem(nested, Map.of())) {
      assertEquals("inner", Files.readString(Path.of(nested)));
      assertEquals(nested, inner.getPath("c").toUri());
      Files.writeString(inner.getPath("d"), "added");
    }
    assertThrows(FileSystemNotFoundException.class, () -> Path.of(uri(archive)));
    edit(
        root ->
            assertEquals(
                Map.of("c", "inner", "d", "added"),
                Trees.contentsOfArchive(root.resolve("b!.tar"))));
  }

  @Test
  void nestedArchivesOfTwoOpensStayApart() throws IOException {
    edit(root -> Trees.archive(root.resolve("b.tar"), "c", "inner"));
    try (FileSystem first = open();
        FileSystem second = open();
        FileSystem inFirst = TarFileSystems.open(first.getPath("b.tar"));
        FileSystem inSecond = TarFileSystems.open(second.getPath("b.tar"))) {
      assertRoundTrips(inFirst.getPath("/c"));
      assertRoundTrips(inSecond.getPath("/c"));
    }
  }

  @Test
  void badUrisAreRefused() {
    TarFileSystemProvider provider = new TarFileSystemProvider();
    for (String bad : List.of("jar:file:///a.tar", "tar:a.tar", "tar:/a.tar!/x", "tar:!/x")) {
      assertThrows(
          IllegalArgumentException.class,
          () -> provider.newFileSystem(URI.create(bad), Map.of()),
          bad);
    }
  }

  @Test
  void aNonTarIsDeclinedByPathAndAnErrorByUri() throws IOException {
    Path text = Files.writeString(work.resolve("text"), "no archive\n".repeat(99));
    assertThrows(ProviderNotFoundException.class, () -> FileSystems.newFileSystem(text));
    for (Path other : List.of(text, work)) {
      assertThrows(
          UnsupportedOperationException.class,
          () -> new TarFileSystemProvider().newFileSystem(other, Map.of()));
      assertThrows(TarFormatException.class, () -> FileSystems.newFileSystem(uri(other), Map.of()));
    }
  }

  @Test
  void aZipStaysAZip() throws IOException {
    try (FileSystem zip = FileSystems.newFileSystem(archive, CREATING)) {
      Files.createFile(zip.getPath("f"));
    }
    try (FileSystem zip = FileSystems.newFileSystem(archive)) {
      assertEquals("jar", zip.provider().getScheme());
    }
    assertMentions("ZIP", assertThrows(TarFormatException.class, this::open));
  }
}
