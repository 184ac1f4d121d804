package io.github.tarfs.bench;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.Stream;
import org.apache.commons.io.IOUtils;
import org.apache.commons.io.file.PathUtils;
import org.apache.commons.io.function.IOConsumer;

/** The data directory, whose files are made on first use, and what every benchmark needs. */
final class Data {
  private static final Path DIRECTORY = Path.of(System.getProperty("bench.data")).toAbsolutePath();

  private Data() {}

  /** A file or tree that is kept between runs. */
  static Path kept(String name, IOConsumer<Path> maker) throws IOException {
    Path path = DIRECTORY.resolve(name);
    if (!Files.exists(path)) {
      Path draft = scratch("making-" + name);
      maker.accept(draft);
      Files.move(draft, path);
      run("sync");
    }
    return path;
  }

  /** A name with nothing at it. */
  static Path scratch(String name) throws IOException {
    Path path = Files.createDirectories(DIRECTORY.resolve("scratch")).resolve(name);
    if (Files.exists(path)) {
      PathUtils.delete(path);
    }
    return path;
  }

  static OutputStream create(Path file) throws IOException {
    return new BufferedOutputStream(Files.newOutputStream(file), 1 << 20);
  }

  /** SRC: a JDK's sources, unpacked. */
  static Path sources() throws IOException {
    return kept(
        "src",
        tree -> {
          try (FileSystem zip = FileSystems.newFileSystem(sourceZip())) {
            EverydayJob.walkAndCopy(zip.getPath("/"), Files.createDirectory(tree));
          }
        });
  }

  private static Path sourceZip() throws IOException {
    String given = System.getProperty("bench.sources", "");
    try (Stream<Path> jdks = Files.list(Path.of(System.getProperty("java.home")).getParent())) {
      return !given.isEmpty()
          ? Path.of(given)
          : jdks.map(jdk -> jdk.resolve("lib/src.zip"))
              .filter(Files::exists)
              .max(Comparator.comparingLong(zip -> zip.toFile().length()))
              .orElseThrow(() -> new IOException("no src.zip found; set TARFS_BENCH_SOURCES"));
    }
  }

  /** SRC as GNU tar packs it. */
  static Path sourceArchive(String name) throws IOException {
    return kept(name, archive -> run("tar", "-caf", archive, "-C", sources(), "."));
  }

  /** A sum over a tree's files that changes with any file's name or size. */
  static long digest(Path root) throws IOException {
    try (Stream<Path> files = Files.find(root, 99, (path, file) -> file.isRegularFile())) {
      long sum = 0;
      for (Path file : (Iterable<Path>) files::iterator) {
        sum +=
            digest(
                root.relativize(file).toString(),
                Files.readAttributes(file, BasicFileAttributes.class).size());
      }
      return sum;
    }
  }

  static long digest(String name, long size) {
    return name.hashCode() * (size + 1);
  }

  static void force(Path file) throws IOException {
    try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
      channel.force(false);
    }
  }

  /** Runs a program, and returns its output. */
  static String run(Object... command) throws IOException {
    ProcessBuilder builder =
        new ProcessBuilder(Arrays.stream(command).map(Object::toString).toList());
    // The only servers here are on 127.0.0.1.
    builder.environment().keySet().removeIf(name -> name.matches("(?i).*_proxy"));
    Process process = builder.redirectError(ProcessBuilder.Redirect.INHERIT).start();
    String output = IOUtils.toString(process.inputReader());
    try {
      check(0, process.waitFor());
    } catch (InterruptedException e) {
      throw new InterruptedIOException();
    }
    return output;
  }

  /** Fails the run unless the work gave the right result, so that skipping work cannot win. */
  static void check(long expected, long actual) {
    if (expected != actual) {
      throw new IllegalStateException("expected " + expected + " but got " + actual);
    }
  }
}
