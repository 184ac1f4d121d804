package io.github.tarfs.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.entry.TarEntry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Makes and compares trees on any provider. */
public final class Trees {
  /** The commands that extract the archive given last into the current directory. */
  public static final List<List<String>> EXTRACTORS =
      List.of(
          List.of("tar", "-xpf"),
          List.of("bsdtar", "-xpf"),
          List.of(
              "python3",
              "-W",
              "ignore::DeprecationWarning",
              "-c",
              "import sys, tarfile; tarfile.open(sys.argv[1], errorlevel=2).extractall()"));

  private Trees() {}

  /** Writes files from names and contents by turns, making their directories. */
  public static Path write(Path root, String... namesAndContents) throws IOException {
    for (int i = 0; i < namesAndContents.length; i += 2) {
      Path file = root.resolve(namesAndContents[i]);
      Files.createDirectories(file.getParent());
      Files.writeString(file, namesAndContents[i + 1]);
    }
    return root;
  }

  /** Makes an archive of files given as for {@link #write}. */
  public static Path archive(Path archive, String... namesAndContents) throws IOException {
    try (TarFileSystem tar = TarFileSystems.create(archive)) {
      write(tar.getPath("/"), namesAndContents);
    }
    return archive;
  }

  public static byte[] randomBytes(long seed, int length) {
    byte[] bytes = new byte[length];
    new Random(seed).nextBytes(bytes);
    return bytes;
  }

  /** Each path below the root: "/" for a directory, "-> target", a short text, or a hash. */
  public static Map<String, String> contents(Path root) throws IOException {
    Map<String, String> tree = new TreeMap<>();
    try (Stream<Path> paths = Files.walk(root)) {
      for (Path path : paths.skip(1).toList()) {
        tree.put(root.relativize(path).toString(), describe(path));
      }
    }
    return tree;
  }

  private static String describe(Path path) throws IOException {
    BasicFileAttributes file =
        Files.readAttributes(path, BasicFileAttributes.class, NOFOLLOW_LINKS);
    if (file.isSymbolicLink()) {
      return "-> " + Files.readSymbolicLink(path);
    } else if (!file.isRegularFile()) {
      return file.isDirectory() ? "/" : "special";
    }
    return file.size() <= 64
        ? new String(Files.readAllBytes(path), ISO_8859_1)
        : Manifest.sha256(path);
  }

  /**
   * As {@link #contents}, with the mode, link count and any time before this century's twenties.
   */
  public static Map<String, String> details(Path root) throws IOException {
    Map<String, String> tree = contents(root);
    try (Stream<Path> paths = Files.walk(root)) {
      for (Path path : paths.toList()) {
        Map<String, Object> file =
            Files.readAttributes(path, "unix:mode,nlink,lastModifiedTime", NOFOLLOW_LINKS);
        Instant time = ((FileTime) file.get("lastModifiedTime")).toInstant();
        String shown =
            " %o %s %s"
                .formatted(
                    (int) file.get("mode"),
                    file.get("nlink"),
                    time.getEpochSecond() < 1_600_000_000 ? time : "recent");
        tree.merge(root.relativize(path).toString(), shown, String::concat);
      }
    }
    return tree;
  }

  public static Map<String, String> contentsOfArchive(Path archive) throws IOException {
    try (TarFileSystem tar = TarFileSystems.open(archive)) {
      return contents(tar.getPath("/"));
    }
  }

  public static List<String> memberNames(Path archive) throws IOException {
    try (TarFileSystem tar = TarFileSystems.open(archive)) {
      return tar.members().stream().map(TarEntry::name).toList();
    }
  }

  /** Extracts with an outside program, which must not warn, into a new directory beside it. */
  public static Path extract(List<String> extractor, Path archive) throws IOException {
    Path into = Files.createTempDirectory(archive.getParent(), extractor.get(0));
    Tools.run(into, Stream.concat(extractor.stream(), Stream.of(archive.toString())).toArray());
    return into;
  }

  /** Asserts that we, GNU tar, bsdtar and Python all find this tree, with no warning. */
  public static void assertEveryReaderFinds(Map<String, String> expected, Path archive)
      throws IOException {
    assertEquals(expected, contentsOfArchive(archive), "tarfs");
    for (List<String> extractor : EXTRACTORS) {
      assertEquals(expected, contents(extract(extractor, archive)), extractor.get(0));
    }
  }
}
