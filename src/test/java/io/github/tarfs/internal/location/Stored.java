package io.github.tarfs.internal.location;

import io.github.tarfs.testing.Trees;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;

/** What lies in a place, as seen without tarfs. */
public final class Stored {
  private Stored() {}

  /** An archive of files given as names and contents by turns, compressed if its name says so. */
  static Path archive(Path file, String... namesAndContents) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (var out = new TarArchiveOutputStream(isGzip(file) ? new GZIPOutputStream(bytes) : bytes)) {
      for (int i = 0; i < namesAndContents.length; i += 2) {
        TarArchiveEntry entry = new TarArchiveEntry(namesAndContents[i]);
        entry.setSize(namesAndContents[i + 1].length());
        entry.setModTime(1_000_000_000_000L);
        out.putArchiveEntry(entry);
        out.write(namesAndContents[i + 1].getBytes(StandardCharsets.ISO_8859_1));
        out.closeArchiveEntry();
      }
    }
    return Files.write(file, bytes.toByteArray());
  }

  private static boolean isGzip(Path file) {
    return file.toString().endsWith("gz");
  }

  /** Text that does not compress. */
  static String noise(long seed, int length) {
    return new String(Trees.randomBytes(seed, length), StandardCharsets.ISO_8859_1);
  }

  static String read(Path file) throws IOException {
    return Files.readString(file, StandardCharsets.ISO_8859_1);
  }

  /** The members of an archive, according to Commons Compress. */
  static Map<String, String> members(Path file) throws IOException {
    Map<String, String> members = new TreeMap<>();
    InputStream bytes = new ByteArrayInputStream(Files.readAllBytes(file));
    try (var in = new TarArchiveInputStream(isGzip(file) ? new GZIPInputStream(bytes) : bytes)) {
      for (TarArchiveEntry entry; (entry = in.getNextEntry()) != null; ) {
        members.put(entry.getName(), new String(in.readAllBytes(), StandardCharsets.ISO_8859_1));
      }
    }
    return members;
  }

  /** The names in a directory, sorted. */
  public static List<String> names(Path directory) throws IOException {
    try (Stream<Path> children = Files.list(directory)) {
      return children.map(child -> child.getFileName().toString()).sorted().toList();
    }
  }
}
