package io.github.tarfs.internal.volume;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.COPY_ATTRIBUTES;

import io.github.tarfs.TarFileSystem;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import java.util.zip.CRC32;

/** Describes a tree, on the default file system or in an archive, in terms the two share. */
final class Picture {
  /** Times that the model sets lie before this. Later ones come from the clock. */
  static final Instant RECENT = Instant.ofEpochSecond(1_500_000_000);

  private Picture() {}

  /**
   * The extended attribute that an archive's file gets along with a set time. It changes the size
   * of the header, and needs no support from the default file system.
   */
  static String noteFor(FileTime time) {
    return "n".repeat((int) Math.max(0, time.toInstant().getEpochSecond() % 5 - 2) * 400);
  }

  static List<Path> below(Path root) throws IOException {
    try (Stream<Path> paths = Files.walk(root)) {
      return paths.skip(1).sorted().toList();
    }
  }

  static BasicFileAttributes stat(Path path) throws IOException {
    return Files.readAttributes(path, BasicFileAttributes.class, NOFOLLOW_LINKS);
  }

  static String unixView(Path path) {
    return path.getFileSystem() instanceof TarFileSystem ? "tar:" : "unix:";
  }

  /** Every path with its content, link count, first name, time, and mode within {@code bits}. */
  static Map<String, String> of(Path root, int bits) throws IOException {
    Map<String, String> picture = new TreeMap<>();
    Map<Object, String> firstNames = new HashMap<>();
    for (Path path : below(root)) {
      String name = root.relativize(path).toString();
      BasicFileAttributes file = stat(path);
      Map<String, Object> unix =
          Files.readAttributes(path, unixView(path) + "mode,nlink", NOFOLLOW_LINKS);
      StringBuilder text = new StringBuilder();
      if (file.isSymbolicLink()) {
        text.append("-> ").append(Files.readSymbolicLink(path));
      } else {
        text.append(file.isDirectory() ? "directory" : file.size() + " bytes " + digest(path));
        text.append(" mode ")
            .append(Integer.toOctalString((int) unix.getOrDefault("mode", 0) & bits));
        text.append(time(path, file.lastModifiedTime()));
      }
      text.append(" links ").append(file.isDirectory() ? 1 : unix.get("nlink"));
      text.append(" as ").append(firstNames.computeIfAbsent(file.fileKey(), key -> name));
      picture.put(name, text.toString());
    }
    return picture;
  }

  private static String time(Path path, FileTime time) throws IOException {
    if (time.toInstant().isAfter(RECENT)) {
      return " recent";
    }
    int note =
        path.getFileSystem() instanceof TarFileSystem
            ? ((byte[]) Files.readAttributes(path, "user:*").getOrDefault("note", new byte[0]))
                .length
            : noteFor(time).length();
    return " " + time + " note " + note;
  }

  private static String digest(Path file) throws IOException {
    try (FileChannel channel = FileChannel.open(file)) {
      return digest(channel);
    }
  }

  static String digest(FileChannel channel) throws IOException {
    CRC32 sum = new CRC32();
    ByteBuffer buffer = ByteBuffer.allocate((int) Math.min(channel.size() + 1, 60_000));
    long at = 0;
    for (int count; (count = channel.read(buffer.clear(), at)) >= 0; at += count) {
      sum.update(buffer.flip());
    }
    return at + ":" + Long.toHexString(sum.getValue());
  }

  /** Copies a tree of the default file system with its hard links, modes and times. */
  static void copy(Path from, Path to) throws IOException {
    Files.createDirectory(to);
    Map<Object, Path> copies = new HashMap<>();
    List<Path> paths = below(from);
    for (Path path : paths) {
      Path copy = to.resolve(from.relativize(path));
      Path first = copies.putIfAbsent(stat(path).fileKey(), copy);
      if (first != null) {
        Files.createLink(copy, first);
      } else {
        Files.copy(path, copy, NOFOLLOW_LINKS, COPY_ATTRIBUTES);
      }
    }
    for (Path path : paths) {
      if (!Files.isSymbolicLink(path)) {
        Files.setLastModifiedTime(to.resolve(from.relativize(path)), stat(path).lastModifiedTime());
      }
    }
  }

  /** Gives an archive's files the notes that go with the times of the host's. */
  static void copyNotes(Path host, Path root) throws IOException {
    for (Path path : below(host)) {
      FileTime time = stat(path).lastModifiedTime();
      if (!Files.isSymbolicLink(path)
          && !time.toInstant().isAfter(RECENT)
          && !noteFor(time).isEmpty()) {
        Files.setAttribute(
            root.resolve(host.relativize(path).toString()),
            "tar:paxHeaders",
            Map.of("SCHILY.xattr.user.note", noteFor(time)));
      }
    }
  }

  static void delete(Path root) throws IOException {
    List<Path> paths = below(root);
    for (int i = paths.size() - 1; i >= 0; i--) {
      Files.delete(paths.get(i));
    }
    Files.delete(root);
  }
}
