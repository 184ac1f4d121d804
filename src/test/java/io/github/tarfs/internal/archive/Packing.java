package io.github.tarfs.internal.archive;

import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.Tools;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.commons.compress.compressors.CompressorStreamFactory;

/** Each way in which tar bytes come, made without tarfs. */
enum Packing {
  PLAIN,
  GZIP,
  BZIP2,
  XZ,
  ZSTD,
  LZ4,
  LZMA,
  LZIP,
  COMPRESS,
  TWICE;

  byte[] of(byte[] tar, Path temp) throws IOException {
    return switch (this) {
      case PLAIN -> tar;
      case GZIP -> Archives.gzip(tar);
      case BZIP2 -> byLibrary(CompressorStreamFactory.BZIP2, tar);
      case XZ -> byLibrary(CompressorStreamFactory.XZ, tar);
      case ZSTD -> byLibrary(CompressorStreamFactory.ZSTANDARD, tar);
      case LZMA -> byLibrary(CompressorStreamFactory.LZMA, tar);
      case LZ4 -> byProgram("lz4", tar, temp);
      case LZIP -> byProgram("lzip", tar, temp);
      case COMPRESS -> byProgram("compress", tar, temp);
      case TWICE -> Archives.gzip(ZSTD.of(tar, temp));
    };
  }

  private static byte[] byLibrary(String format, byte[] tar) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (OutputStream out =
        new CompressorStreamFactory().createCompressorOutputStream(format, bytes)) {
      out.write(tar);
    }
    return bytes.toByteArray();
  }

  private static byte[] byProgram(String program, byte[] tar, Path temp) throws IOException {
    Tools.require(program);
    Path directory = Files.createTempDirectory(temp, program);
    Files.write(directory.resolve("in"), tar);
    Tools.run(directory, "sh", "-c", program + " -cf <in >out");
    return Files.readAllBytes(directory.resolve("out"));
  }
}
