package io.github.tarfs.internal.volume;

import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.apache.commons.io.function.IOFunction;

/** The channels that are open on both twins, and random operations on them. */
final class Channels implements Closeable {
  private static final List<Set<StandardOpenOption>> MODES =
      List.of(
          Set.of(READ),
          Set.of(READ, WRITE),
          Set.of(READ, WRITE, CREATE),
          Set.of(READ, WRITE, CREATE_NEW),
          Set.of(READ, WRITE, CREATE, TRUNCATE_EXISTING),
          Set.of(APPEND, CREATE));

  /** {@code kept} holds the earlier contents that a channel which only reads may still show. */
  private record Pair(
      String name,
      Set<StandardOpenOption> mode,
      FileChannel host,
      FileChannel tar,
      Set<String> kept) {
    boolean onlyReads() {
      return mode.equals(Set.of(READ));
    }
  }

  private final Twins twins;
  private final Random random;
  private final List<Pair> open = new ArrayList<>();

  Channels(Twins twins, Random random) {
    this.twins = twins;
    this.random = random;
  }

  int count() {
    return open.size();
  }

  void open(String name) throws IOException {
    Set<StandardOpenOption> mode = MODES.get(random.nextInt(MODES.size()));
    if (Files.isDirectory(twins.host.resolve(name)) && !mode.contains(WRITE)) {
      return;
    }
    if (mode.contains(TRUNCATE_EXISTING)) {
      beforeTruncatingOpen();
    }
    List<FileChannel> both = new ArrayList<>();
    String label = name + "#" + twins.log.size();
    if (twins.apply(
        "open " + label + " " + mode,
        root -> both.add(FileChannel.open(root.resolve(name), mode)),
        name)) {
      Pair pair = new Pair(label, mode, both.get(0), both.get(1), new HashSet<>());
      open.add(pair);
      if (pair.onlyReads()) {
        pair.kept.add(Picture.digest(pair.host));
      }
      compare(pair);
    }
  }

  void beforeTruncatingOpen() throws IOException {
    for (Pair pair : open) {
      if (pair.onlyReads()) {
        pair.kept.add(Picture.digest(pair.host));
      }
    }
  }

  /** Does something to one channel; {@code data} is what to write, and {@code far} how far off. */
  void use(byte[] data, int far) throws IOException {
    Pair pair = open.get(random.nextInt(open.size()));
    int choice = random.nextInt(10);
    long size = pair.host.size();
    long at = random.nextBoolean() ? random.nextLong(size + 1) : size + far;
    if (choice < 2) {
      close(pair);
    } else if (pair.onlyReads() || choice == 2) {
      compare(pair);
    } else if (choice == 3) {
      apply(pair, "truncate " + at, channel -> channel.truncate(at).size());
    } else if (choice < 7 || pair.mode.contains(APPEND)) {
      apply(pair, "write " + data.length, channel -> channel.write(ByteBuffer.wrap(data)));
    } else {
      apply(
          pair,
          "write " + data.length + " at " + at,
          channel -> channel.write(ByteBuffer.wrap(data), at));
    }
  }

  private void apply(Pair pair, String what, IOFunction<FileChannel, Object> operation)
      throws IOException {
    twins.log.add(pair.name + ": " + what);
    assertEquals(operation.apply(pair.host), operation.apply(pair.tar));
    assertEquals(pair.host.position(), pair.tar.position());
    assertEquals(pair.host.size(), pair.tar.size());
  }

  private static void compare(Pair pair) throws IOException {
    if (pair.mode.contains(READ)) {
      String expected = Picture.digest(pair.host);
      String actual = Picture.digest(pair.tar);
      assertTrue(
          expected.equals(actual) || pair.kept.contains(actual),
          () -> pair.name + " reads " + actual + ", not " + expected);
    }
  }

  void compareAll() throws IOException {
    for (Pair pair : open) {
      compare(pair);
    }
  }

  private void close(Pair pair) throws IOException {
    twins.log.add(pair.name + ": close");
    open.remove(pair);
    try (FileChannel host = pair.host;
        FileChannel tar = pair.tar) {
      if (tar.isOpen() && host.isOpen()) {
        compare(pair);
      }
    }
  }

  @Override
  public void close() throws IOException {
    while (!open.isEmpty()) {
      close(open.get(0));
    }
  }
}
