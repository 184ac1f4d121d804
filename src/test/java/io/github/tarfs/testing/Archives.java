package io.github.tarfs.testing;

import io.github.tarfs.TarFileSystem;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;

/** Flat archives of seeded files, made and read without tarfs. A tree maps names to checksums. */
public final class Archives {
  private Archives() {}

  public static byte[] content(String name, int size) {
    return Trees.randomBytes(name.hashCode() + 31L * size, size);
  }

  public static void put(TarFileSystem tar, String name, int size) throws IOException {
    Files.write(tar.getPath(name), content(name, size));
  }

  /** An archive of files of one size, with two end blocks and no further padding. */
  public static byte[] tar(int size, String... names) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (TarArchiveOutputStream out = new TarArchiveOutputStream(bytes)) {
      for (String name : names) {
        TarArchiveEntry entry = new TarArchiveEntry(name);
        entry.setSize(size);
        entry.setModTime(1_000_000_000_000L);
        out.putArchiveEntry(entry);
        out.write(content(name, size));
        out.closeArchiveEntry();
      }
    }
    return bytes.toByteArray();
  }

  public static byte[] gzip(byte[] plain) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(bytes)) {
      out.write(plain);
    }
    return bytes.toByteArray();
  }

  /** The tar bytes, decompressed if they are gzip. */
  public static byte[] plain(byte[] archive) throws IOException {
    if (archive.length == 0 || archive[0] != 0x1f) {
      return archive;
    }
    try (InputStream in = new GZIPInputStream(new ByteArrayInputStream(archive))) {
      return in.readAllBytes();
    }
  }

  public static byte[] join(byte[] first, byte[] second) {
    return ByteBuffer.allocate(first.length + second.length).put(first).put(second).array();
  }

  public static long sum(byte[] bytes) {
    CRC32 crc = new CRC32();
    crc.update(bytes);
    return (long) bytes.length << 32 | crc.getValue();
  }

  /** What Commons Compress finds. */
  public static Map<String, Long> tree(byte[] archive) throws IOException {
    Map<String, Long> tree = new TreeMap<>();
    try (var in = new TarArchiveInputStream(new ByteArrayInputStream(plain(archive)))) {
      for (TarArchiveEntry entry; (entry = in.getNextEntry()) != null; ) {
        tree.put(entry.getName(), sum(in.readAllBytes()));
      }
    }
    return tree;
  }

  public static Map<String, Long> tree(Path directory) throws IOException {
    Map<String, Long> tree = new TreeMap<>();
    for (String name : names(directory)) {
      tree.put(name, sum(Files.readAllBytes(directory.resolve(name))));
    }
    return tree;
  }

  public static Map<String, Long> tree(TarFileSystem tar) throws IOException {
    return tree(tar.getPath("/"));
  }

  public static List<String> names(Path directory) throws IOException {
    try (Stream<Path> files = Files.list(directory)) {
      return files.map(file -> file.getFileName().toString()).sorted().toList();
    }
  }
}
