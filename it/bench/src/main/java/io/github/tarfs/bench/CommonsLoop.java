package io.github.tarfs.bench;

import com.github.luben.zstd.ZstdInputStream;
import com.github.luben.zstd.ZstdOutputStream;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;
import org.apache.commons.io.IOUtils;
import org.tukaani.xz.XZInputStream;

/** The loops that programs write around Commons Compress, with buffers of 64 KiB. */
final class CommonsLoop {
  private static final int BUFFER = 64 << 10;

  private CommonsLoop() {}

  static InputStream decoded(Path archive) throws IOException {
    InputStream in = new BufferedInputStream(Files.newInputStream(archive), BUFFER);
    String name = archive.toString();
    return switch (name.substring(name.lastIndexOf('.'))) {
      case ".gz" -> new BufferedInputStream(new GZIPInputStream(in, BUFFER), BUFFER);
      case ".zst" -> new BufferedInputStream(new ZstdInputStream(in), BUFFER);
      case ".xz" -> new BufferedInputStream(new XZInputStream(in), BUFFER);
      default -> in;
    };
  }

  static void unpack(Path archive, Path to) throws IOException {
    byte[] buffer = new byte[BUFFER];
    try (TarArchiveInputStream in = new TarArchiveInputStream(decoded(archive))) {
      for (TarArchiveEntry entry; (entry = in.getNextEntry()) != null; ) {
        Path path = entry.resolveIn(to);
        if (entry.isDirectory()) {
          Files.createDirectories(path);
        } else {
          try (OutputStream out = Files.newOutputStream(path)) {
            IOUtils.copyLarge(in, out, buffer);
          }
        }
        Files.setAttribute(path, "unix:mode", entry.getMode());
        Files.setLastModifiedTime(path, entry.getLastModifiedTime());
      }
    }
  }

  static void pack(Path from, Path archive) throws IOException {
    byte[] buffer = new byte[BUFFER];
    OutputStream file = new BufferedOutputStream(Files.newOutputStream(archive), BUFFER);
    try (TarArchiveOutputStream out =
            new TarArchiveOutputStream(
                new BufferedOutputStream(new ZstdOutputStream(file), BUFFER));
        Stream<Path> paths = Files.walk(from).skip(1)) {
      out.setLongFileMode(TarArchiveOutputStream.LONGFILE_POSIX);
      for (Path path : (Iterable<Path>) paths::iterator) {
        TarArchiveEntry entry = new TarArchiveEntry(path, from.relativize(path).toString());
        out.putArchiveEntry(entry);
        if (!entry.isDirectory()) {
          try (InputStream in = Files.newInputStream(path)) {
            IOUtils.copyLarge(in, out, buffer);
          }
        }
        out.closeArchiveEntry();
      }
    }
    try (FileChannel channel = FileChannel.open(archive, StandardOpenOption.WRITE)) {
      channel.force(false);
    }
  }
}
