package io.github.tarfs.bench;

import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.TarReader;
import io.github.tarfs.TarWriter;
import io.github.tarfs.entry.EntryType;
import io.github.tarfs.entry.TarEntry;
import java.io.BufferedOutputStream;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;
import org.apache.commons.io.function.Uncheck;

/**
 * The same loops over single entries with tarfs and with Commons Compress, which gets buffers of 64
 * KiB and the JDK's gzip. Both work on streams, and neither forces its file to disk.
 */
final class EntryLoops {
  private static final int BUFFER = 64 << 10;
  private static final FileTime TIME = FileTime.fromMillis(1_700_000_000_000L);

  private EntryLoops() {}

  /** Files to write. */
  record Members(int count, IntFunction<String> name, IntFunction<byte[]> content) {
    /** "MANY", or the files below a directory, which are read when they are asked for. */
    static Members of(String source) throws IOException {
      if (source.equals("MANY")) {
        return new Members(Many.COUNT, Many::name, Many::content);
      }
      Path root = Path.of(source);
      try (Stream<Path> found = Files.find(root, 99, (path, file) -> file.isRegularFile())) {
        List<Path> files = found.sorted().toList();
        return new Members(
            files.size(),
            i -> root.relativize(files.get(i)).toString(),
            i -> Uncheck.apply(Files::readAllBytes, files.get(i)));
      }
    }

    Members inMemory() {
      List<String> names = IntStream.range(0, count).mapToObj(name).toList();
      List<byte[]> contents = IntStream.range(0, count).mapToObj(content).toList();
      return new Members(count, names::get, contents::get);
    }

    long digest() {
      return IntStream.range(0, count)
          .mapToLong(i -> Data.digest(name.apply(i), content.apply(i).length))
          .sum();
    }
  }

  private static boolean isGzip(Path archive) {
    return archive.toString().endsWith(".gz");
  }

  static void write(Members members, Path archive) throws IOException {
    TarOptions options =
        TarOptions.defaults()
            .withCompression(
                isGzip(archive) ? TarOptions.Compression.GZIP : TarOptions.Compression.NONE);
    try (OutputStream file = Files.newOutputStream(archive);
        TarWriter tar = TarFiles.newWriter(file, options)) {
      for (int i = 0; i < members.count; i++) {
        byte[] content = members.content.apply(i);
        tar.add(
            TarEntry.builder(members.name.apply(i), EntryType.FILE)
                .size(content.length)
                .lastModifiedTime(TIME)
                .build(),
            new ByteArrayInputStream(content));
      }
      tar.finish();
    }
  }

  static void commonsWrite(Members members, Path archive) throws IOException {
    OutputStream file = Files.newOutputStream(archive);
    OutputStream encoded = isGzip(archive) ? new GZIPOutputStream(file, BUFFER) : file;
    try (TarArchiveOutputStream tar =
        new TarArchiveOutputStream(new BufferedOutputStream(encoded, BUFFER))) {
      tar.setLongFileMode(TarArchiveOutputStream.LONGFILE_POSIX);
      for (int i = 0; i < members.count; i++) {
        byte[] content = members.content.apply(i);
        TarArchiveEntry entry = new TarArchiveEntry(members.name.apply(i));
        entry.setSize(content.length);
        entry.setLastModifiedTime(TIME);
        tar.putArchiveEntry(entry);
        tar.write(content);
        tar.closeArchiveEntry();
      }
    }
  }

  /** Reads every member's content, and returns the {@link Data#digest} of the files. */
  static long read(Path archive) throws IOException {
    byte[] buffer = new byte[BUFFER];
    long sum = 0;
    try (InputStream file = Files.newInputStream(archive);
        TarReader tar = TarFiles.newReader(file)) {
      for (TarEntry entry; (entry = tar.next()) != null; ) {
        sum += digest(entry.name(), tar.content(), buffer);
      }
    }
    return sum;
  }

  static long commonsRead(Path archive) throws IOException {
    byte[] buffer = new byte[BUFFER];
    long sum = 0;
    try (TarArchiveInputStream tar = new TarArchiveInputStream(CommonsLoop.decoded(archive))) {
      for (TarArchiveEntry entry; (entry = tar.getNextEntry()) != null; ) {
        sum += digest(entry.getName(), tar, buffer);
      }
    }
    return sum;
  }

  private static long digest(String name, InputStream content, byte[] buffer) throws IOException {
    long size = 0;
    for (int count; (count = content.read(buffer)) >= 0; ) {
      size += count;
    }
    String relative = name.startsWith("./") ? name.substring(2) : name;
    return name.endsWith("/") ? 0 : Data.digest(relative, size);
  }
}
