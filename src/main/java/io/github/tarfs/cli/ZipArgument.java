package io.github.tarfs.cli;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.TreeOptions;
import io.github.tarfs.entry.TarFormatException;
import io.github.tarfs.internal.base.Closer;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.spi.FileSystemProvider;
import java.util.List;
import java.util.Map;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import java.util.zip.ZipException;

/** A zip on the way to an operand. What is wanted of it is copied into a scratch archive. */
final class ZipArgument {
  private ZipArgument() {}

  /** Copies the entry {@code name} if the zip has one, and else all. */
  static TarFileSystem open(Path file, String name, TarOptions options) throws IOException {
    TarFileSystem scratch =
        TarFileSystems.open(
            InputStream.nullInputStream(),
            options.withSalvage(false).withAccessMode(TarOptions.AccessMode.READ_WRITE));
    try (FileSystem zip = zipProvider().newFileSystem(file, Map.of())) {
      Path root = zip.getPath("/");
      Path entry = zip.getPath(name).normalize();
      TreeOptions copy = TreeOptions.defaults().withOwners(false);
      if (options.toMap().get("maxExpandedBytes") instanceof Number limit) {
        copy = copy.withMaxBytes(limit.longValue());
      }
      boolean one = !entry.startsWith("..") && Files.exists(root.resolve(entry));
      TarFiles.extract(root, scratch.getPath("/"), one ? copy.withMembers(List.of(entry)) : copy);
      scratch.commit();
      verify(file, root, scratch.getPath("/"));
      return scratch;
    } catch (IOException | RuntimeException e) {
      Closer.closeAfter(e, scratch::rollback, scratch);
      if (e instanceof ZipException || e instanceof UnsupportedOperationException) {
        throw new IOException(file + ": this zip is damaged", e);
      }
      throw e;
    }
  }

  /** zipfs checks no CRC. */
  private static void verify(Path file, Path zip, Path copy) throws IOException {
    Selection.walk(
        copy,
        (entry, attributes) -> {
          if (attributes.isRegularFile()) {
            try (CheckedInputStream in =
                new CheckedInputStream(Files.newInputStream(entry), new CRC32())) {
              in.transferTo(OutputStream.nullOutputStream());
              if (!Files.getAttribute(zip.resolve(entry.toString()), "zip:crc")
                  .equals(in.getChecksum().getValue())) {
                throw new TarFormatException(
                    file.toString(),
                    0,
                    copy.relativize(entry).toString(),
                    "the checksum of this zip entry does not match");
              }
            }
          }
          return true;
        });
  }

  private static FileSystemProvider zipProvider() throws IOException {
    for (FileSystemProvider provider : FileSystemProvider.installedProviders()) {
      if (provider.getScheme().equals("jar")) {
        return provider;
      }
    }
    throw new IOException("reading a zip needs the JDK's module jdk.zipfs");
  }
}
