package io.github.tarfs.internal.volume;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;
import static java.nio.file.StandardCopyOption.COPY_ATTRIBUTES;
import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static java.nio.file.StandardOpenOption.APPEND;

import io.github.tarfs.TarFileSystem;
import java.io.IOException;
import java.nio.file.CopyOption;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;

/** One seed's sequence of operations on a pair of twins. */
final class RandomRun {
  /** The default file system can name other characters only in a UTF-8 locale. */
  private static final String LETTER =
      "UTF-8".equals(System.getProperty("sun.jnu.encoding")) ? "é" : "ee";

  private static final List<String> NAMES =
      List.of("a", "b", "c", "d", "e", LETTER, "L".repeat(99), LETTER.repeat(110));

  private final Twins twins;
  private final Random random;
  private final Channels channels;
  private final boolean large;
  private final List<String> names = new ArrayList<>(NAMES);

  /** How often each kind of operation is chosen. Seeds differ, so that rare mixes come up. */
  private final List<Step> steps = new ArrayList<>();

  private String last = "a";

  private interface Step {
    void run() throws IOException;
  }

  RandomRun(Twins twins, Random random) {
    this.twins = twins;
    this.random = random;
    channels = new Channels(twins, random);
    large = random.nextInt(5) == 0;
    // The fewer the names, the more often operations meet on one file.
    Collections.shuffle(names, random);
    names.subList(2 + random.nextInt(names.size() - 1), names.size()).clear();
    always(4, this::write);
    always(1, this::makeDirectory);
    always(2, () -> commit(false));
    sometimes(3, this::append);
    sometimes(4, () -> channels.open(anyPath()));
    always(8, this::useChannel);
    sometimes(2, this::makeSymbolicLink);
    sometimes(4, this::makeHardLink);
    sometimes(3, this::delete);
    sometimes(3, this::move);
    sometimes(3, this::copy);
    sometimes(3, this::setMode);
    sometimes(3, this::setTime);
    sometimes(1, twins::compare);
    sometimes(1, this::rollback);
    sometimes(1, this::rareStep);
    sometimes(1, this::copyWithCallback);
    sometimes(1, this::copyBetweenArchives);
    always(twins.flavour == Flavour.INDEXED ? 1 : 0, this::changeFromOutside);
  }

  private void always(int weight, Step step) {
    for (int i = 0; i < weight; i++) {
      steps.add(step);
    }
  }

  private void sometimes(int weight, Step step) {
    always(weight * random.nextInt(3), step);
  }

  void run(int count) throws IOException {
    try (channels) {
      twins.compare();
      for (int i = 0; i < count; i++) {
        pick(steps).run();
      }
      twins.compare();
      channels.compareAll();
      twins.reopen();
    }
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  /** A path that most likely exists, and often the last one again. */
  private String existingPath() throws IOException {
    if (random.nextInt(3) > 0) {
      last = otherPath();
    }
    return last;
  }

  private String otherPath() throws IOException {
    List<Path> paths = Picture.below(twins.host);
    return paths.isEmpty() || random.nextInt(12) == 0
        ? newPath()
        : twins.host.relativize(pick(paths)).toString();
  }

  /** A name in a directory, or now and then below a link or a file. It may well be taken. */
  private String newPath() throws IOException {
    boolean any = random.nextInt(6) == 0;
    List<Path> parents = new ArrayList<>(List.of(twins.host));
    for (Path path : Picture.below(twins.host)) {
      if ((any || Picture.stat(path).isDirectory())
          && twins.host.relativize(path).getNameCount() < 3) {
        parents.add(path);
      }
    }
    return twins.host.relativize(pick(parents).resolve(pick(names))).toString();
  }

  private String anyPath() throws IOException {
    return random.nextBoolean() ? existingPath() : newPath();
  }

  private int length() {
    return switch (random.nextInt(large ? 8 : 6)) {
      case 0 -> 512 * random.nextInt(10);
      case 1, 2, 3 -> random.nextInt(700);
      case 4 -> random.nextInt(20_000);
      case 5 -> random.nextInt(random.nextInt(4) == 0 ? 300_000 : 5000);
      default -> random.nextInt(2_500_000);
    };
  }

  /** Bytes that differ from place to place, yet are quick to make and to compress. */
  private byte[] data() {
    byte[] data = new byte[length()];
    for (int at = 0; at < data.length; at += 251) {
      Arrays.fill(data, at, Math.min(data.length, at + 251), (byte) random.nextInt());
    }
    return data;
  }

  private void write() throws IOException {
    String name = anyPath();
    byte[] data = data();
    channels.beforeTruncatingOpen();
    twins.apply(
        "write " + name + " " + data.length, root -> Files.write(root.resolve(name), data), name);
  }

  private void append() throws IOException {
    String name = existingPath();
    byte[] data = data();
    twins.apply(
        "append " + name + " " + data.length,
        root -> Files.write(root.resolve(name), data, APPEND));
  }

  private void useChannel() throws IOException {
    if (channels.count() > 0) {
      channels.use(data(), length());
    }
  }

  private void makeDirectory() throws IOException {
    String name = newPath();
    twins.apply("mkdir " + name, root -> Files.createDirectory(root.resolve(name)), name);
  }

  /** Targets lead only downwards, so that no move can make one leave the host's directory. */
  private void makeSymbolicLink() throws IOException {
    String name = newPath();
    String target = anyPath();
    twins.apply(
        "symlink " + name + " -> " + target,
        root -> Files.createSymbolicLink(root.resolve(name), root.getFileSystem().getPath(target)),
        name);
  }

  private void makeHardLink() throws IOException {
    String name = newPath();
    String target = existingPath();
    twins.apply(
        "link " + name + " = " + target,
        root -> Files.createLink(root.resolve(name), root.resolve(target)),
        name);
  }

  private void delete() throws IOException {
    String name = existingPath();
    twins.apply(
        "delete " + name,
        root -> {
          Files.delete(root.resolve(name));
          return root;
        },
        name);
    if (random.nextBoolean()) {
      boolean directory = random.nextBoolean();
      twins.apply(
          "create " + name + (directory ? "/" : ""),
          root ->
              directory
                  ? Files.createDirectory(root.resolve(name))
                  : Files.createFile(root.resolve(name)),
          name);
    }
  }

  /** Not below a file, for which Java versions throw different exceptions. */
  private String source() throws IOException {
    String name = existingPath();
    return Files.isDirectory(twins.host.resolve(name).getParent()) ? name : "missing/a";
  }

  private void move() throws IOException {
    String from = source();
    String to = anyPath();
    CopyOption[] options =
        random.nextInt(3) == 0 ? new CopyOption[] {ATOMIC_MOVE} : some(from, to, REPLACE_EXISTING);
    twins.apply(
        "move " + from + " " + to + " " + Arrays.toString(options),
        root -> {
          try {
            return Files.move(root.resolve(from), root.resolve(to), options);
          } catch (FileSystemException e) {
            // For an atomic move, the default file system tells no causes apart.
            throw List.of(options).contains(ATOMIC_MOVE) ? new FileSystemException(from) : e;
          }
        },
        from,
        to);
  }

  private void copy() throws IOException {
    String from = source();
    String to = anyPath();
    CopyOption[] options = some(from, to, REPLACE_EXISTING, COPY_ATTRIBUTES, NOFOLLOW_LINKS);
    twins.apply(
        "copy " + from + " " + to + " " + Arrays.toString(options),
        root -> Files.copy(root.resolve(from), root.resolve(to), options),
        to);
  }

  /**
   * Some of the options. The default file system deletes a target before it starts, and so fails
   * half way if that was on the way to either path or lies inside the source.
   */
  private CopyOption[] some(String from, String to, CopyOption... options) throws IOException {
    Path source = twins.host.resolve(from);
    Path target = twins.host.resolve(to);
    boolean plain = isPlain(source) && isPlain(target.getParent()) && !target.startsWith(source);
    boolean safe =
        plain || (Files.isRegularFile(target, NOFOLLOW_LINKS) && !Files.isDirectory(source));
    return Arrays.stream(options)
        .filter(option -> random.nextInt(3) > 0 && (safe || option != REPLACE_EXISTING))
        .toArray(CopyOption[]::new);
  }

  private static boolean isPlain(Path path) throws IOException {
    return Files.exists(path) && path.toRealPath().equals(path);
  }

  /** The owner keeps every right, so that the host needs no root. */
  private void setMode() throws IOException {
    String name = existingPath();
    int mode = 0700 | (random.nextInt() & 055);
    twins.apply(
        "chmod " + name + " " + Integer.toOctalString(mode),
        root -> Files.setAttribute(root.resolve(name), Picture.unixView(root) + "mode", mode));
  }

  private void setTime() throws IOException {
    String name = existingPath();
    boolean fraction = twins.flavour == Flavour.PRECISE_TIMES && random.nextBoolean();
    FileTime time =
        FileTime.from(
            Instant.ofEpochSecond(
                1_000_000_000 + random.nextInt(1_000_000),
                fraction ? random.nextInt(1_000_000) * 1000L : 0));
    String note = Picture.noteFor(time);
    twins.apply(
        "touch " + name + " " + time + " note " + note.length(),
        root -> {
          Path path = Files.setLastModifiedTime(root.resolve(name), time);
          if (root.getFileSystem() instanceof TarFileSystem) {
            Files.setAttribute(
                path,
                "tar:paxHeaders",
                note.isEmpty() ? Map.of() : Map.of("SCHILY.xattr.user.note", note));
          }
          return path;
        });
  }

  /** A tree copy of one file, whose callback commits, or fails, in the middle of it. */
  private void copyWithCallback() throws IOException {
    String name = pick(names);
    byte[] data = Arrays.copyOf(data(), 300_000 + random.nextInt(300_000));
    int choice = random.nextInt(3);
    if (!Files.isDirectory(twins.host.resolve(name), NOFOLLOW_LINKS)) {
      new TreeCopies(twins)
          .withCallback(
              name,
              data,
              choice == 0
                  ? null
                  : choice == 1 ? new IllegalStateException() : new StackOverflowError());
    }
  }

  private void copyBetweenArchives() throws IOException {
    List<String> free =
        names.stream()
            .filter(name -> !Files.isDirectory(twins.host.resolve(name), NOFOLLOW_LINKS))
            .toList();
    Map<String, byte[]> files = new TreeMap<>();
    free.stream().limit(3).forEach(name -> files.put(name, data()));
    new TreeCopies(twins).betweenArchives(files);
  }

  private void changeFromOutside() throws IOException {
    channels.close();
    twins.reopenAfterOutsideChange(pick(names), data(), random.nextBoolean());
  }

  private void commit(boolean compact) throws IOException {
    twins.commit(compact);
    channels.compareAll();
  }

  private void rollback() throws IOException {
    twins.rollback();
    channels.close();
  }

  private void rareStep() throws IOException {
    switch (random.nextInt(3)) {
      case 0 -> commit(true);
      case 1 -> twins.writeTo();
      default -> {
        twins.reopen();
        channels.close();
      }
    }
  }
}
