package io.github.tarfs.internal.commit;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TreeOptions;
import io.github.tarfs.internal.base.Scale;
import io.github.tarfs.testing.Archives;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.apache.commons.io.IOUtils;
import org.apache.commons.io.output.TeeOutputStream;

/** Makes random changes in an archive, and the same ones in a map. */
final class ModelTree {
  /** A file, which all its names and channels share; a directory has no bytes. */
  private static final class Entry {
    byte[] bytes;

    Entry(byte[] bytes) {
      this.bytes = bytes;
    }
  }

  private static final int MOST_CHANNELS = 5;

  /** Enough to make a sparse member. */
  private static final int HOLE = 30_000;

  private final Random random;
  private final int largest;
  private final Map<FileChannel, Entry> channels = new LinkedHashMap<>();
  private TarFileSystem tar;
  private NavigableMap<String, Entry> entries = new TreeMap<>();
  private NavigableMap<String, Entry> committed = new TreeMap<>();

  /** Whether committed names stay, so that the next commit is likely to append. */
  private boolean gentle;

  private String newest = "";
  private boolean hasSymbolicLink;
  private boolean committedSymbolicLink;

  ModelTree(TarFileSystem tar, Random random, int largest) {
    this.tar = tar;
    this.random = random;
    this.largest = largest;
  }

  void change() throws IOException {
    String name = anyName();
    Entry entry = entries.get(name);
    int choice = random.nextInt(20);
    if (choice < 6 && !channels.isEmpty()) {
      useChannel();
    } else if (entry == null) {
      create(name);
    } else if (choice < 10) {
      delete(name);
    } else if (choice < 12) {
      move(name, random.nextBoolean() ? anyName() : inNewDirectory(name));
    } else if (choice < 13) {
      Path path = tar.getPath(random.nextInt(20) == 0 ? "/" : name);
      Files.setAttribute(path, "user:note", new byte[random.nextInt(3) * 600]);
    } else if (entry.bytes == null) {
      change();
    } else if (choice < 15) {
      linkOrCopy(name, anyName());
    } else if (choice < 17) {
      open(name);
    } else if (choice < 19 || channels.containsValue(entry)) {
      write(name);
    } else {
      byte[] old = entry.bytes;
      try (InputStream reader = Files.newInputStream(tar.getPath(name))) {
        if (random.nextBoolean()) {
          write(name);
        } else {
          delete(name);
        }
        assertArrayEquals(old, reader.readAllBytes());
      }
    }
  }

  /** Changes that chance seldom brings together, meant to be all that a commit has. */
  void changeAwkwardly() throws IOException {
    String first = "a" + random.nextInt(40);
    String second = "b" + random.nextInt(40);
    if (entries.containsKey(first) || entries.containsKey(second)) {
      return;
    }
    switch (random.nextInt(7)) {
      case 0 -> { // a gap before next to nothing
        write(first, new byte[1]);
        if (random.nextBoolean()) {
          write(second, new byte[0]);
        } else {
          Files.createDirectory(tar.getPath(second));
          entries.put(second, new Entry(null));
        }
        delete(first);
      }
      case 1, 2 -> { // a header that grows, and pushes a file forwards
        write(first);
        byte[] data = new byte[largest];
        random.nextBytes(data);
        write(second, data);
        if (random.nextBoolean()) {
          open(second);
        }
        Files.setAttribute(tar.getPath(first), "user:note", new byte[1200]);
      }
      case 3 -> { // a file that is opened again while it waits for its turn
        try (OutputStream streaming = Files.newOutputStream(tar.getPath(first))) {
          streaming.write(0);
          write(second, new byte[1]);
          open(second);
        }
        entries.put(first, new Entry(new byte[1]));
      }
      case 4 -> { // a new name for a committed file whose attributes have changed
        for (Map.Entry<String, Entry> file : List.copyOf(entries.entrySet())) {
          if (file.getValue().bytes != null && random.nextInt(3) == 0) {
            Files.setAttribute(tar.getPath(file.getKey()), "user:note", new byte[1]);
            linkOrCopy(file.getKey(), first);
            break;
          }
        }
      }
      case 5 -> { // two names for a new entry that has no content
        if (!hasSymbolicLink) {
          Path link = Files.createSymbolicLink(tar.getPath("s1"), tar.getPath("."));
          Files.createLink(tar.getPath("s2"), link);
          hasSymbolicLink = true;
        }
      }
      default -> { // a sparse member that is cut
        byte[] data = new byte[2 * HOLE + 1];
        data[HOLE] = 1;
        data[2 * HOLE] = 2;
        try (FileChannel file = FileChannel.open(tar.getPath(first), CREATE_NEW, WRITE)) {
          file.write(ByteBuffer.wrap(data, HOLE, 1), HOLE);
          file.write(ByteBuffer.wrap(data, 2 * HOLE, 1), 2 * HOLE);
        }
        int cut = random.nextInt(data.length);
        try (FileChannel file = FileChannel.open(tar.getPath(first), WRITE)) {
          file.truncate(cut);
        }
        entries.put(first, new Entry(Arrays.copyOf(data, cut)));
      }
    }
  }

  /** Deletes the file that was written last, whose bytes a commit may have left half moved. */
  void deleteNewest() throws IOException {
    if (entries.containsKey(newest)) {
      delete(newest);
    }
  }

  /** Copies a file that may grow meanwhile. */
  void copyIn(Path file) throws IOException {
    ByteArrayOutputStream copied = new ByteArrayOutputStream();
    long most = 8 * Files.size(file) + Scale.of(32 << 20);
    try (FileChannel in = FileChannel.open(file);
        OutputStream out =
            new TeeOutputStream(Files.newOutputStream(tar.getPath("copy")), copied)) {
      byte[] ahead = new byte[List.of(300, 2048, 40_000).get(random.nextInt(3))];
      for (int count; (count = in.read(ByteBuffer.wrap(ahead), copied.size())) > 0; ) {
        for (int at = 0; at < count; at += 2048) {
          out.write(ahead, at, Math.min(2048, count - at));
        }
        assertTrue(copied.size() < most, "the copy chases the file");
      }
    }
    assertArrayEquals(copied.toByteArray(), Files.readAllBytes(tar.getPath("copy")));
    Files.delete(tar.getPath("copy"));
  }

  private String anyName() {
    if (!entries.isEmpty() && random.nextBoolean()) {
      return List.copyOf(entries.keySet()).get(random.nextInt(entries.size()));
    }
    List<String> parents = new ArrayList<>(List.of("", ""));
    entries.forEach(
        (name, entry) -> {
          if (entry.bytes == null && name.split("/", -1).length < 3) {
            parents.add(name + "/");
          }
        });
    int number = random.nextInt(9);
    return parents.get(random.nextInt(parents.size()))
        + (number % 4 == 0 ? "long".repeat(40) : "f")
        + number;
  }

  /** A name in a directory that is younger than the entry which is to move there. */
  private String inNewDirectory(String name) throws IOException {
    String directory = "n" + random.nextInt(40);
    if (!mayGo(name) || entries.containsKey(directory)) {
      return name;
    }
    Files.createDirectory(tar.getPath(directory));
    entries.put(directory, new Entry(null));
    return directory + "/f1";
  }

  private byte[] data() {
    byte[] data = new byte[random.nextInt(random.nextBoolean() ? largest : 1200)];
    if (random.nextInt(12) > 0) {
      random.nextBytes(data);
    }
    if (random.nextInt(8) == 0) {
      Arrays.fill(data, data.length / 3, data.length, (byte) 0);
    }
    return data;
  }

  private void create(String name) throws IOException {
    Path path = tar.getPath(name);
    switch (random.nextInt(12)) {
      case 0, 1 -> {
        Files.createDirectory(path);
        entries.put(name, new Entry(null));
      }
      case 2 -> implyDirectory(name);
      case 3, 4 -> {
        Files.createFile(path);
        entries.put(name, new Entry(new byte[0]));
        open(name);
      }
      default -> write(name);
    }
  }

  /** Only a copy of listed files makes a directory that has no member. */
  private void implyDirectory(String name) throws IOException {
    try (TarFileSystem source = TarFileSystems.open(Archives.tar(700, "d/f1"))) {
      Path path = tar.getPath("/" + name);
      if (Files.notExists(path.resolveSibling("d"))) {
        TarFiles.copyTree(
            source.getPath("/"),
            path.getParent(),
            TreeOptions.defaults().withFilesFrom(List.of(source.getPath("d/f1"))));
        String directory = tar.getPath(name).resolveSibling("d").toString();
        entries.put(directory, new Entry(null));
        entries.put(directory + "/f1", new Entry(Archives.content("d/f1", 700)));
      }
    }
  }

  private void write(String name) throws IOException {
    write(name, data());
  }

  private void write(String name, byte[] data) throws IOException {
    try (OutputStream out = Files.newOutputStream(tar.getPath(name))) {
      int piece = 1 + largest / (1 + random.nextInt(20));
      for (int at = 0; at < data.length; at += piece) {
        out.write(data, at, Math.min(piece, data.length - at));
      }
    }
    entries.computeIfAbsent(name, key -> new Entry(data)).bytes = data;
    newest = name;
  }

  private Map<String, Entry> below(String name) {
    return entries.subMap(name + "/", name + "0");
  }

  private boolean mayGo(String name) {
    return !gentle || !committed.containsKey(name);
  }

  private void delete(String name) throws IOException {
    if (mayGo(name)) {
      for (String child : new TreeMap<>(below(name)).descendingKeySet()) {
        Files.delete(tar.getPath(child));
        entries.remove(child);
      }
      Files.delete(tar.getPath(name));
      entries.remove(name);
      if (random.nextInt(4) == 0) {
        create(name);
      }
    }
  }

  private void move(String from, String to) throws IOException {
    Entry entry = entries.get(from);
    Entry old = entries.get(to);
    if (mayGo(from)
        && !to.startsWith(from + "/")
        && (old == null || (old != entry && old.bytes != null && entry.bytes != null))) {
      Files.move(tar.getPath(from), tar.getPath(to), ATOMIC_MOVE);
      for (String child : List.copyOf(below(from).keySet())) {
        entries.put(to + child.substring(from.length()), entries.remove(child));
      }
      entries.put(to, entries.remove(from));
    }
  }

  private void linkOrCopy(String from, String to) throws IOException {
    Entry entry = entries.get(from);
    Entry old = entries.get(to);
    if (old == null) {
      Files.createLink(tar.getPath(to), tar.getPath(from));
      entries.put(to, entry);
    } else if (old != entry && old.bytes != null) {
      Files.copy(tar.getPath(from), tar.getPath(to), REPLACE_EXISTING);
      entries.put(to, new Entry(entry.bytes.clone()));
    }
  }

  private void open(String name) throws IOException {
    if (channels.size() < MOST_CHANNELS) {
      channels.put(FileChannel.open(tar.getPath(name), READ, WRITE), entries.get(name));
    }
  }

  private void useChannel() throws IOException {
    FileChannel channel = List.copyOf(channels.keySet()).get(random.nextInt(channels.size()));
    Entry file = channels.get(channel);
    int size = file.bytes.length;
    int choice = random.nextInt(60);
    if (choice < 14) {
      channels.remove(channel);
      channel.close();
    } else if (choice < 24) {
      int cut = choice < 17 ? 0 : random.nextInt(size + 1);
      channel.truncate(cut);
      file.bytes = Arrays.copyOf(file.bytes, cut);
    } else {
      int at = choice < 42 ? size : choice < 54 ? random.nextInt(size + 3000) : size + HOLE;
      byte[] data = data();
      channel.write(ByteBuffer.wrap(data), at);
      if (data.length > 0) {
        file.bytes = Arrays.copyOf(file.bytes, Math.max(size, at + data.length));
        System.arraycopy(data, 0, file.bytes, at, data.length);
      }
    }
  }

  void committed() {
    committed = copyOf(entries);
    committedSymbolicLink = hasSymbolicLink;
    gentle = random.nextInt(4) > 0;
  }

  void reopened(TarFileSystem again) {
    rolledBack();
    tar = again;
  }

  void rolledBack() {
    entries = copyOf(committed);
    hasSymbolicLink = committedSymbolicLink;
    channels.keySet().forEach(IOUtils::closeQuietly);
    channels.clear();
  }

  private static NavigableMap<String, Entry> copyOf(Map<String, Entry> tree) {
    Map<Entry, Entry> copies = new HashMap<>();
    TreeMap<String, Entry> copy = new TreeMap<>();
    tree.forEach(
        (name, entry) -> copy.put(name, copies.computeIfAbsent(entry, e -> new Entry(e.bytes))));
    return copy;
  }

  /** The most room that the changed and the open files take, and all headers. */
  long liveBytes() {
    Set<Entry> live = new HashSet<>(channels.values());
    for (Entry entry : entries.values()) {
      if (committed.values().stream().noneMatch(old -> old.bytes == entry.bytes)) {
        live.add(entry);
      }
    }
    return 4096L * (entries.size() + channels.size())
        + live.stream().mapToLong(entry -> entry.bytes == null ? 0 : entry.bytes.length).sum();
  }

  Map<String, String> expected(boolean withLinks) {
    return describe(entries, hasSymbolicLink, withLinks);
  }

  Map<String, String> expectedOfLastCommit() {
    return describe(committed, committedSymbolicLink, true);
  }

  private static Map<String, String> describe(
      Map<String, Entry> tree, boolean symbolicLink, boolean withLinks) {
    Map<String, String> described = new TreeMap<>();
    for (String name : symbolicLink ? List.of("s1", "s2") : List.<String>of()) {
      described.put(name, ". " + (withLinks ? 2 : 0));
    }
    tree.forEach(
        (name, entry) ->
            described.put(
                name,
                describe(
                    entry.bytes, withLinks ? Collections.frequency(tree.values(), entry) : 0)));
    return described;
  }

  private static String describe(byte[] bytes, Object links) {
    return bytes == null ? "/" : bytes.length + " " + (int) Archives.sum(bytes) + " " + links;
  }

  /** What is below {@code root}, in the form of {@link #expected}. */
  static Map<String, String> found(Path root, boolean withLinks) throws IOException {
    Map<String, String> tree = new TreeMap<>();
    String links = root.getFileSystem() instanceof TarFileSystem ? "tar:nlink" : "unix:nlink";
    try (Stream<Path> paths = Files.walk(root)) {
      for (Path path : paths.skip(1).toList()) {
        Object count = withLinks ? Files.getAttribute(path, links, NOFOLLOW_LINKS) : 0;
        tree.put(
            root.relativize(path).toString(),
            Files.isSymbolicLink(path)
                ? Files.readSymbolicLink(path) + " " + count
                : describe(Files.isDirectory(path) ? null : Files.readAllBytes(path), count));
      }
    }
    return tree;
  }

  void compareTree() throws IOException {
    assertEquals(expected(true), found(tar.getPath("/"), true));
  }

  void compareChannels() throws IOException {
    for (FileChannel channel : channels.keySet()) {
      compare(channel);
    }
  }

  /** A channel whose bytes are lost must say so, and never give others. */
  void compareChannelsUnless(String loss) {
    for (FileChannel channel : channels.keySet()) {
      try {
        compare(channel);
      } catch (IOException e) {
        assertTrue(e.getMessage().contains(loss), e::toString);
      }
    }
  }

  private void compare(FileChannel channel) throws IOException {
    byte[] expected = channels.get(channel).bytes;
    ByteBuffer bytes = ByteBuffer.allocate(expected.length + 1);
    while (channel.read(bytes, bytes.position()) > 0) {}
    assertEquals(ByteBuffer.wrap(expected), bytes.flip());
  }
}
