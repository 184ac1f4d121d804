package io.github.tarfs.bench;

import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import java.util.zip.GZIPInputStream;

/** The same program for a tar and for a zip, on the JDK's API alone, in a JVM of its own. */
public final class EverydayJob {
  private EverydayJob() {}

  public static void main(String[] arguments) throws IOException {
    Path archive = Path.of(arguments[1]);
    switch (arguments[0]) {
      case "one" -> {
        try (FileSystem system = FileSystems.newFileSystem(archive)) {
          System.out.print(checksum(system.getPath(arguments[2])));
        }
      }
      case "shuffled" -> {
        try (FileSystem system = FileSystems.newFileSystem(archive)) {
          System.out.print(readShuffled(system.getPath("/")));
        }
      }
      case "out" -> {
        try (FileSystem system = FileSystems.newFileSystem(archive)) {
          walkAndCopy(system.getPath("/"), Path.of(arguments[2]));
        }
      }
      case "in" -> copyIn(Path.of(arguments[2]), archive, arguments[3]);
      case "gunzip" -> System.out.print(gunzip(archive));
      default -> throw new IllegalArgumentException(arguments[0]);
    }
  }

  static long checksum(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      CRC32 crc = new CRC32();
      crc.update(in.readAllBytes());
      return crc.getValue();
    }
  }

  static long readShuffled(Path root) throws IOException {
    List<Path> files = new ArrayList<>();
    try (Stream<Path> paths = Files.walk(root)) {
      paths.filter(Files::isRegularFile).forEach(files::add);
    }
    Collections.shuffle(files, new Random(1));
    long sum = 0;
    for (Path file : files) {
      sum += checksum(file);
    }
    return sum;
  }

  static void walkAndCopy(Path from, Path to) throws IOException {
    try (Stream<Path> paths = Files.walk(from).skip(1)) {
      for (Path path : (Iterable<Path>) paths::iterator) {
        Files.copy(path, to.resolve(from.relativize(path).toString()));
      }
    }
  }

  /** A tar is forced by its commit. */
  private static void copyIn(Path from, Path archive, String stored) throws IOException {
    boolean zip = archive.toString().endsWith(".zip");
    URI uri = URI.create((zip ? "jar:" : "tar:").concat(archive.toUri().toString()));
    try (FileSystem system =
        FileSystems.newFileSystem(uri, Map.of("create", "true", "noCompression", stored))) {
      walkAndCopy(from, system.getPath("/"));
    }
    if (zip) {
      try (FileChannel channel = FileChannel.open(archive, StandardOpenOption.WRITE)) {
        channel.force(false);
      }
    }
  }

  private static long gunzip(Path file) throws IOException {
    byte[] buffer = new byte[1 << 16];
    long size = 0;
    try (InputStream in = new GZIPInputStream(Files.newInputStream(file), buffer.length)) {
      for (int count; (count = in.read(buffer)) >= 0; ) {
        size += count;
      }
    }
    return size;
  }
}
