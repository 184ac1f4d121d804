package io.github.tarfs.bench;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import java.util.zip.CRC32;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveOutputStream;
import org.apache.commons.io.function.IOFunction;

/** MANY: small members named like a data set's samples, written by other libraries than ours. */
final class Many {
  static final int COUNT = 1_000_000;
  static final int READS = 200_000;

  private static final byte[] POOL = new byte[1 << 16];

  static {
    new Random(1).nextBytes(POOL);
  }

  private Many() {}

  static String name(int number) {
    return "train/n" + digits(number / 1000, 5) + "/sample_" + digits(number, 8) + ".json";
  }

  private static String digits(int number, int width) {
    return Integer.toString(1_000_000_000 + number).substring(10 - width);
  }

  static int size(int number) {
    return 64 + (int) (number * 7919L % 901);
  }

  static byte[] content(int number) {
    int start = number % (POOL.length - 1024);
    return Arrays.copyOfRange(POOL, start, start + size(number));
  }

  static Path tar(int count) throws IOException {
    return Data.kept(
        "many-" + count + ".tar",
        file -> {
          try (TarArchiveOutputStream out = new TarArchiveOutputStream(Data.create(file), 10240)) {
            for (int i = 0; i < count; i++) {
              TarArchiveEntry entry = new TarArchiveEntry(name(i));
              entry.setSize(size(i));
              entry.setModTime(1_700_000_000_000L + i * 1000L);
              out.putArchiveEntry(entry);
              out.write(content(i));
              out.closeArchiveEntry();
            }
          }
        });
  }

  /** The same content, stored uncompressed. */
  static Path zip() throws IOException {
    return Data.kept(
        "many.zip",
        file -> {
          try (ZipOutputStream out = new ZipOutputStream(Data.create(file))) {
            out.setMethod(ZipOutputStream.STORED);
            for (int i = 0; i < COUNT; i++) {
              CRC32 crc = new CRC32();
              crc.update(content(i));
              ZipEntry entry = new ZipEntry(name(i));
              entry.setSize(size(i));
              entry.setCrc(crc.getValue());
              out.putNextEntry(entry);
              out.write(content(i));
            }
          }
        });
  }

  /** Members picked at random, to be read by name. */
  static final class Sample {
    private final String[] names = new String[READS];
    private long expected;

    Sample(int count, long seed) {
      Random random = new Random(seed);
      for (int i = 0; i < READS; i++) {
        int number = random.nextInt(count);
        names[i] = name(number);
        expected += sum(content(number));
      }
    }

    private static long sum(byte[] content) {
      return content.length * 65_536L + content[0] * 256L + content[content.length - 1];
    }

    void read(FileSystem system) throws IOException {
      read(name -> Files.newInputStream(system.getPath(name)));
    }

    void read(IOFunction<String, InputStream> opener) throws IOException {
      long sum = 0;
      for (String name : names) {
        try (InputStream in = opener.apply(name)) {
          sum += sum(in.readAllBytes());
        }
      }
      Data.check(expected, sum);
    }
  }
}
