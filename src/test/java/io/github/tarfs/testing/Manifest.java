package io.github.tarfs.testing;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.github.tarfs.TarFileAttributes;
import io.github.tarfs.internal.base.NameCharset;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestInputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * The expected tree of a corpus archive: a row for each path, of type, size, SHA-256, link target,
 * mode, time, uid and gid. A field of {@code -} is not judged.
 */
public final class Manifest {
  private static final List<String> COLUMNS =
      List.of("path", "type", "size", "sha256", "target", "mode", "mtime", "uid", "gid");

  private Manifest() {}

  /** Asserts that the tar file system with this root shows the manifest of {@code archive}. */
  public static void assertMatches(Path archive, Path root) throws IOException {
    Map<String, String[]> rows = new TreeMap<>();
    for (String line : Files.readAllLines(Corpus.manifestOf(archive))) {
      String[] row = line.split("\t", -1);
      rows.put(row[0], row);
    }
    Map<String, Path> found = new TreeMap<>();
    try (Stream<Path> paths = Files.walk(root)) {
      paths.skip(1).forEach(path -> found.put(escape(root.relativize(path).toString()), path));
    }
    assertEquals(rows.keySet(), found.keySet());
    for (String[] row : rows.values()) {
      Path path = found.get(row[0]);
      TarFileAttributes file = Files.readAttributes(path, TarFileAttributes.class, NOFOLLOW_LINKS);
      for (int i = 1; i < COLUMNS.size(); i++) {
        if (!row[i].equals("-")) {
          assertEquals(row[i], field(path, file, COLUMNS.get(i)), row[0] + " " + COLUMNS.get(i));
        }
      }
    }
  }

  private static String field(Path path, TarFileAttributes file, String column) throws IOException {
    return switch (column) {
      case "type" ->
          switch (file.type()) {
            case FILE -> "f";
            case DIRECTORY -> "d";
            case SYMBOLIC_LINK -> "l";
            case CHARACTER_DEVICE -> "c";
            case BLOCK_DEVICE -> "b";
            case FIFO -> "p";
            default -> file.type().toString();
          };
      case "size" -> Long.toString(file.size());
      case "sha256" -> sha256(path);
      case "target" -> escape(file.linkName());
      case "mode" -> String.format("%04o", file.mode());
      case "mtime" -> Long.toString(file.lastModifiedTime().toInstant().getEpochSecond());
      case "uid" -> Long.toString(file.uid());
      default -> Long.toString(file.gid());
    };
  }

  public static String sha256(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      MessageDigest digest = MessageDigest.getInstance("SHA-256");
      new DigestInputStream(in, digest).transferTo(OutputStream.nullOutputStream());
      return HexFormat.of().formatHex(digest.digest());
    } catch (NoSuchAlgorithmException e) {
      throw new AssertionError(e);
    }
  }

  /** A name's raw bytes, with % and all outside printable ASCII written %XX. */
  public static String escape(String name) {
    StringBuilder text = new StringBuilder();
    for (byte b : NameCharset.UTF8.encode(name)) {
      text.append(b > ' ' && b < 0x7f && b != '%' ? "" + (char) b : String.format("%%%02X", b));
    }
    return text.toString();
  }
}
