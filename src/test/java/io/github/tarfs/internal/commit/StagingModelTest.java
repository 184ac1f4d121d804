package io.github.tarfs.internal.commit;

import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarOptions;
import io.github.tarfs.testing.Archives;
import io.github.tarfs.testing.Disk;
import io.github.tarfs.testing.MeteredChannel;
import io.github.tarfs.testing.Trees;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Random changes with enough data that gaps are reused, closed and padded, and commits that fail at
 * any write and are tried again. The directory model has too little data to get there.
 */
class StagingModelTest {
  @TempDir Path directory;

  /** Names of one file share the array that holds its bytes. */
  private final Map<String, byte[][]> files = new TreeMap<>();

  private final Map<FileChannel, byte[][]> channels = new LinkedHashMap<>();
  private Random random;
  private TarFileSystem tar;
  private int largest;

  static LongStream seeds() {
    // Seed 195 frees a slot while a failed commit has left a move unfinished.
    return LongStream.concat(
        LongStream.range(0, Long.getLong("tarfs.model.seeds", 24)), LongStream.of(195));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  @Tag("slow")
  void theArchiveHoldsWhatWasWritten(long seed) throws IOException {
    random = new Random(new Random(seed).nextLong());
    largest = List.of(3000, 400_000, 3_000_000, 9_000_000).get((int) (seed % 4));
    Path archive = directory.resolve("a.tar");
    MeteredChannel disk = new MeteredChannel(archive);
    try (TarFileSystem opened =
        TarFileSystems.open(disk, TarOptions.defaults().withTempDirectory(directory))) {
      tar = opened;
      for (int step = 0; step < 90; step++) {
        change(anyName());
      }
      // A commit that fails leaves all as it was, also for more changes.
      for (boolean done = false; !done; ) {
        disk.writesBeforeFault = random.nextInt(1 + random.nextInt(200));
        try {
          tar.commit();
          done = true;
        } catch (IOException e) {
          assertEquals(Disk.FAULT, e.getMessage());
          disk.writesBeforeFault = -1;
          compare();
          change(anyName());
        }
      }
      disk.writesBeforeFault = -1;
      compare();
    }
    try (TarFileSystem again = TarFileSystems.open(archive)) {
      assertEquals(expected(), Archives.tree(again));
      assertEquals(files.size(), again.members().size());
      assertEquals(List.of(), again.warnings());
    }
    assertEquals(expected(), Archives.tree(Trees.extract(Trees.EXTRACTORS.get(0), archive)));
  }

  private String anyName() {
    int number = random.nextInt(12);
    return (number % 4 == 0 ? "long".repeat(40) : "f") + number;
  }

  private byte[] data() {
    byte[] data = new byte[random.nextInt(random.nextBoolean() ? largest : 2000)];
    for (int at = 0; at < data.length; at += 509) {
      Arrays.fill(data, at, Math.min(data.length, at + 509), (byte) random.nextInt());
    }
    return data;
  }

  private void change(String name) throws IOException {
    Path path = tar.getPath(name);
    byte[][] file = files.get(name);
    String other = anyName();
    switch (file == null ? 0 : random.nextInt(10)) {
      case 0, 1, 2 -> {
        byte[] data = data();
        Files.write(path, data);
        files.computeIfAbsent(name, key -> new byte[1][])[0] = data;
      }
      case 3 -> {
        Files.delete(path);
        files.remove(name);
      }
      case 4 -> {
        if (files.get(other) != file) {
          Files.move(path, tar.getPath(other), ATOMIC_MOVE);
          files.put(other, files.remove(name));
        }
      }
      case 5 -> {
        if (files.putIfAbsent(other, file) == null) {
          Files.createLink(tar.getPath(other), path);
        } else if (files.get(other) != file) {
          Files.copy(path, tar.getPath(other), REPLACE_EXISTING);
          files.put(other, file.clone());
        }
      }
      case 6 -> Files.setAttribute(path, "user:note", new byte[random.nextInt(3) * 600]);
      case 7 -> channels.put(FileChannel.open(path, READ, WRITE), file);
      default -> useChannel();
    }
  }

  private void useChannel() throws IOException {
    if (channels.isEmpty()) {
      return;
    }
    FileChannel channel = List.copyOf(channels.keySet()).get(random.nextInt(channels.size()));
    byte[][] file = channels.get(channel);
    int at = random.nextBoolean() ? file[0].length : random.nextInt(file[0].length + 2000);
    switch (random.nextInt(5)) {
      case 0, 1 -> {
        channel.close();
        channels.remove(channel);
      }
      case 2 -> {
        channel.truncate(at);
        file[0] = Arrays.copyOf(file[0], Math.min(at, file[0].length));
      }
      default -> {
        byte[] data = data();
        channel.write(ByteBuffer.wrap(data), at);
        if (data.length > 0) {
          file[0] = Arrays.copyOf(file[0], Math.max(file[0].length, at + data.length));
          System.arraycopy(data, 0, file[0], at, data.length);
        }
      }
    }
  }

  private Map<String, Long> expected() {
    Map<String, Long> sums = new TreeMap<>();
    files.forEach((name, file) -> sums.put(name, Archives.sum(file[0])));
    return sums;
  }

  private void compare() throws IOException {
    assertEquals(expected(), Archives.tree(tar));
    for (Map.Entry<FileChannel, byte[][]> open : channels.entrySet()) {
      ByteBuffer bytes = ByteBuffer.allocate(open.getValue()[0].length + 1);
      open.getKey().read(bytes, 0);
      assertEquals(ByteBuffer.wrap(open.getValue()[0]), bytes.flip());
    }
  }
}
