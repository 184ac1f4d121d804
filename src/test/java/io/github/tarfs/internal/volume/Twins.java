package io.github.tarfs.internal.volume;

import static java.nio.file.LinkOption.NOFOLLOW_LINKS;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.github.tarfs.TarFileSystem;
import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import io.github.tarfs.TarOptions;
import io.github.tarfs.testing.Tools;
import io.github.tarfs.testing.Trickle;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.apache.commons.io.function.IOFunction;
import org.apache.commons.io.function.IORunnable;

/** An archive, and a directory of the default file system that must stay just like it. */
final class Twins implements Closeable {
  final Path host;
  final Flavour flavour;
  final List<String> log = new ArrayList<>();
  private final Path work;
  private final Path archive;

  /** The host's tree as of the last commit. */
  private final Path committed;

  /** The mode bits that the umask leaves alone. */
  private final int bits;

  private TarFileSystem tar;

  /** Starts from the archive if it exists. */
  Twins(Path archive, Flavour flavour) throws IOException {
    this.archive = archive;
    this.flavour = flavour;
    work = archive.getParent().toRealPath();
    host = Files.createDirectory(work.resolve("host"));
    committed = work.resolve("committed");
    bits = (int) Files.getAttribute(host, "unix:mode") & 0755;
    if (Files.exists(archive)) {
      extract(archive, host);
    }
    Picture.copy(host, committed);
    tar = flavour.open(archive);
  }

  Path root() {
    return tar.getPath("/");
  }

  /**
   * Applies an operation to both roots, and requires the same result or the same exception.
   *
   * @param names those that it may add or remove
   * @return whether it succeeded
   */
  boolean apply(String what, IOFunction<Path, Object> operation, String... names)
      throws IOException {
    log.add(what);
    // In an archive, a directory's time does not follow its children.
    Map<Path, FileTime> times = new HashMap<>();
    for (String name : names) {
      Path path = host.resolve(name);
      for (int links = 0; links < 10 && Files.isDirectory(path.getParent()); links++) {
        times.put(path.getParent().toRealPath(), Files.getLastModifiedTime(path.getParent()));
        if (!Files.isSymbolicLink(path)) {
          break;
        }
        path = path.resolveSibling(Files.readSymbolicLink(path));
      }
    }
    Object expected = outcome(operation, host);
    for (Map.Entry<Path, FileTime> time : times.entrySet()) {
      if (Files.isDirectory(time.getKey()) && !Picture.stat(time.getKey()).isSymbolicLink()) {
        Files.setLastModifiedTime(time.getKey(), time.getValue());
      }
    }
    assertEquals(expected, outcome(operation, root()));
    if (expected instanceof Class<?>) {
      log.set(log.size() - 1, what + " (refused)");
    }
    return !(expected instanceof Class<?>);
  }

  private static Object outcome(IOFunction<Path, Object> operation, Path root) throws IOException {
    try {
      Object result = operation.apply(root);
      return result instanceof Path ? "done" : result;
    } catch (FileSystemException e) {
      return e.getClass();
    }
  }

  void compare() throws IOException {
    compare(root(), "tarfs");
  }

  private void compare(Path root, String reader) throws IOException {
    Map<String, String> expected = Picture.of(host, bits);
    Map<String, String> actual = Picture.of(root, bits);
    Set<String> names = new TreeSet<>(expected.keySet());
    names.addAll(actual.keySet());
    for (String name : names) {
      assertEquals(expected.get(name), actual.get(name), reader + " at " + name);
    }
  }

  private static void extract(Path archive, Path into) throws IOException {
    Tools.Result result =
        Tools.attempt(into, Map.of(), "tar", "--delay-directory-restore", "-xpf", archive);
    assertEquals(new Tools.Result(0, "", ""), result);
  }

  private void compareExtracted(Path file) throws IOException {
    Path extracted = Files.createDirectory(work.resolve("extracted"));
    extract(file, extracted);
    compare(extracted, "GNU tar");
    Picture.delete(extracted);
    TarFiles.unpack(new Trickle(file), extracted);
    compare(extracted, "unpack");
    Picture.delete(extracted);
  }

  void commit(boolean compact) throws IOException {
    log.add(compact ? "compact" : "commit");
    Map<Path, Object> keys = fileKeys();
    if (compact) {
      tar.compact();
    } else {
      tar.commit();
    }
    fileKeys().forEach((path, key) -> assertEquals(keys.get(path), key, "key of " + path));
    remember();
  }

  private Map<Path, Object> fileKeys() throws IOException {
    Map<Path, Object> keys = new HashMap<>();
    for (Path path : Picture.below(root())) {
      keys.put(path, Picture.stat(path).fileKey());
    }
    return keys;
  }

  private void remember() throws IOException {
    compare();
    Picture.delete(committed);
    Picture.copy(host, committed);
  }

  void rollback() throws IOException {
    log.add("rollback");
    tar.rollback();
    Picture.delete(host);
    Picture.copy(committed, host);
    compare();
  }

  void writeTo() throws IOException {
    log.add("writeTo");
    Path copy = work.resolve("copy");
    try (OutputStream out = Files.newOutputStream(copy)) {
      tar.writeTo(out);
    }
    compareExtracted(copy);
  }

  void reopen() throws IOException {
    reopen(() -> {});
  }

  /** Has a program that knows nothing of the saved index write the archive between two opens. */
  void reopenAfterOutsideChange(String name, byte[] data, boolean byGnuTar) throws IOException {
    log.add("outside: write " + name + " " + data.length + (byGnuTar ? " by GNU tar" : ""));
    Path file = host.resolve(name);
    if (flavour != Flavour.INDEXED || Files.isDirectory(file, NOFOLLOW_LINKS)) {
      reopen();
      return;
    }
    reopen(
        () -> {
          Files.deleteIfExists(file);
          Files.write(file, data);
          if (byGnuTar) {
            Tools.run(host, "tar", "-cf", archive, "--sort=name", "-H", "gnu", ".");
          }
          try (TarFileSystem other =
              TarFileSystems.open(archive, TarOptions.defaults().withDurable(false))) {
            Files.deleteIfExists(other.getPath(name));
            Files.write(other.getPath(name), data);
            Picture.copyNotes(host, other.getPath("/"));
          }
        });
  }

  private void reopen(IORunnable meanwhile) throws IOException {
    log.add("reopen");
    flavour.close(tar, archive);
    meanwhile.run();
    tar = flavour.open(archive);
    assertEquals(List.of(), tar.warnings());
    remember();
    compareExtracted(archive);
  }

  @Override
  public void close() throws IOException {
    tar.close();
  }
}
