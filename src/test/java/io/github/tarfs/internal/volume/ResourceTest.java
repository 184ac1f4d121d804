package io.github.tarfs.internal.volume;

import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.Crew;
import io.github.tarfs.testing.Tools;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Big jobs fit a 32 MB heap, and no descriptor, thread or temporary file outlives close. */
@EnabledOnOs(OS.LINUX)
class ResourceTest {
  private static final int CHUNK = 64 << 10;

  @TempDir Path directory;

  @ParameterizedTest
  @CsvSource({
    "streamed, a.tar, 64",
    "shuffled, a.tar, 64",
    "hundred, a.tar, 50",
    "hundred, a.tar.gz, 50",
    "failing, a.tar, 4",
    "failing, a.tar.gz, 4"
  })
  @Tag("slow")
  void withMegabytes(String job, String name, int megabytes) throws IOException {
    Tools.Result result =
        Tools.attempt(
            directory,
            Map.of(),
            (Object[])
                Tools.java(List.of("-Xmx32m"), Job.class, job, directory.resolve(name), megabytes));
    assertEquals(new Tools.Result(0, "", ""), result);
  }

  @Tag("large")
  @ParameterizedTest
  @CsvSource({"streamed, a.tar", "shuffled, a.tar", "streamed, a.tar.gz"})
  void withTwoGibibytes(String job, String name) throws IOException {
    withMegabytes(job, name, 2048);
  }

  record Job(Path archive, Path temporary, long size) {
    public static void main(String[] arguments) throws Exception {
      Path archive = Path.of(arguments[1]);
      Path temporary = Files.createDirectory(archive.resolveSibling("temporary"));
      Job job = new Job(archive, temporary, Long.parseLong(arguments[2]) << 20);
      Set<Thread> threads = Thread.getAllStackTraces().keySet();
      switch (arguments[0]) {
        case "hundred" -> job.hundredAtOnce();
        case "failing" -> job.failing();
        default -> job.oneBigMember(arguments[0].equals("shuffled"));
      }
      assertEquals(threads, Thread.getAllStackTraces().keySet());
      assertEquals(List.of(), job.openFiles());
      assertEquals(List.of(), Archives.names(temporary));
      assertEquals(2, Archives.names(archive.getParent()).size());
    }

    private List<Path> openFiles() throws IOException {
      Path descriptors = Path.of("/proc/self/fd");
      List<Path> files = new ArrayList<>();
      for (String number : Archives.names(descriptors)) {
        try {
          files.add(Files.readSymbolicLink(descriptors.resolve(number)));
        } catch (NoSuchFileException e) {
          // The listing's own.
        }
      }
      Path ours = archive.getParent().toRealPath();
      return files.stream().filter(file -> file.startsWith(ours)).toList();
    }

    private TarFileSystem open() throws IOException {
      return TarFileSystems.create(archive, TarOptions.defaults().withTempDirectory(temporary));
    }

    /** Content in which every eight bytes tell their file and position. */
    private static ByteBuffer pattern(int file, long position) {
      ByteBuffer bytes = ByteBuffer.allocate(CHUNK);
      while (bytes.hasRemaining()) {
        bytes.putLong((long) (file + 1) << 48 | (position + bytes.position()));
      }
      return bytes.flip();
    }

    private static void readAtRandom(Path path, int file, long length, int reads)
        throws IOException {
      Random random = new Random(file);
      try (FileChannel channel = FileChannel.open(path, READ)) {
        assertEquals(length, channel.size());
        for (int read = 0; read < reads; read++) {
          long at = read == 0 ? length - CHUNK : random.nextLong(length - CHUNK) & -Long.BYTES;
          ByteBuffer bytes = ByteBuffer.allocate(CHUNK);
          channel.read(bytes, at);
          assertEquals(pattern(file, at), bytes.flip());
        }
      }
    }

    private void oneBigMember(boolean shuffled) throws IOException {
      List<Integer> order =
          new ArrayList<>(IntStream.range(0, (int) (size / CHUNK)).boxed().toList());
      if (shuffled) {
        Collections.shuffle(order, new Random(1));
      }
      try (TarFileSystem tar = open()) {
        try (FileChannel channel = FileChannel.open(tar.getPath("big"), CREATE_NEW, WRITE)) {
          for (long chunk : order) {
            channel.write(pattern(0, chunk * CHUNK), chunk * CHUNK);
          }
        }
        readAtRandom(tar.getPath("big"), 0, size, 200);
      }
      try (TarFileSystem tar = open()) {
        readAtRandom(tar.getPath("big"), 0, size, 200);
      }
    }

    private void hundredAtOnce() throws Exception {
      long each = size / 100 / CHUNK * CHUNK;
      try (TarFileSystem tar = open()) {
        List<OutputStream> files = new ArrayList<>();
        for (int file = 0; file < 100; file++) {
          files.add(Files.newOutputStream(tar.getPath("f" + file)));
        }
        Crew.PLATFORM.run(
            100,
            file -> {
              try (OutputStream out = files.get(file)) {
                for (long at = 0; at < each; at += CHUNK) {
                  out.write(pattern(file, at).array());
                }
              }
            });
      }
      try (TarFileSystem tar = open()) {
        for (int file = 0; file < 100; file++) {
          readAtRandom(tar.getPath("f" + file), file, each, 3);
        }
      }
    }

    /** Leaves streams open on replaced, staged and spilled content, and has the commit fail. */
    private void failing() throws IOException {
      TarFileSystem tar = open();
      Archives.put(tar, "old", 100_000);
      tar.commit();
      Files.newInputStream(tar.getPath("old")).read();
      tar.compact();
      for (String name : List.of("staged", "spilled")) {
        OutputStream out = Files.newOutputStream(tar.getPath(name));
        for (long at = 0; at < size; at += CHUNK) {
          out.write(pattern(0, at).array());
        }
      }
      OutputStream closed = OutputStream.nullOutputStream();
      closed.close();
      assertThrows(IOException.class, () -> tar.writeTo(closed));
      try (TarFileSystem second = open()) {
        assertThrows(IOException.class, () -> Archives.put(second, "refused", 1));
      }
      Files.writeString(archive, "someone else's", APPEND);
      assertThrows(IOException.class, tar::compact);
      assertThrows(IOException.class, tar::close);

      byte[] start;
      try (var in = Files.newInputStream(archive)) {
        start = in.readNBytes(50_000);
      }
      for (byte[] bad : List.of(start, Arrays.copyOfRange(start, 1000, 5000))) {
        Files.write(archive, bad);
        assertThrows(IOException.class, this::open);
      }
    }
  }
}
