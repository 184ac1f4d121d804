package io.github.tarfs.bench;

import io.github.tarfs.TarFileSystems;
import io.github.tarfs.TarFiles;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.apache.commons.io.function.IOConsumer;
import org.apache.commons.io.function.IOFunction;

/** Jobs timed as whole processes. Ours and the peer's take turns, and every result is checked. */
final class FirstRun {
  private static final int RUNS = Integer.getInteger("bench.firstRuns", 5);
  private static final String LAUNCHER = System.getProperty("bench.launcher");

  /** For this long, ext4 is slow to find a free inode among deleted ones. */
  private static final long SETTLING_SECONDS = 6;

  private FirstRun() {}

  /** Runs a job that is to write to the given path, and returns the check of its result. */
  interface Contender extends IOFunction<Path, IOConsumer<Path>> {}

  /** The median milliseconds of each contender. The file that they write ends in {@code suffix}. */
  static double[] race(String suffix, Contender... contenders) throws IOException {
    return race(RUNS, suffix, contenders);
  }

  static double[] race(int runs, String suffix, Contender... contenders) throws IOException {
    Data.run(LAUNCHER, "--version"); // which builds it
    Path outputs = Files.createDirectory(Data.scratch("first-run"));
    double[][] times = new double[contenders.length][runs];
    for (int run = 0; run < runs; run++) {
      for (int who = 0; who < contenders.length; who++) {
        Path output = outputs.resolve(run + "-" + who + suffix);
        if (suffix.isEmpty()) {
          Files.createDirectory(output);
        }
        Data.run("sync");
        long start = System.nanoTime();
        IOConsumer<Path> check = contenders[who].apply(output);
        times[who][run] = (System.nanoTime() - start) / 1e6;
        check.accept(output);
        if (!suffix.isEmpty()) {
          Files.deleteIfExists(output); // so that the next run finds memory that has been touched
        }
      }
    }
    Data.run("rm", "-r", outputs);
    Data.run("sync");
    LockSupport.parkNanos(TimeUnit.SECONDS.toNanos(suffix.isEmpty() ? SETTLING_SECONDS : 0));
    return Arrays.stream(times)
        .mapToDouble(all -> Arrays.stream(all).sorted().toArray()[runs / 2])
        .toArray();
  }

  private static String job(Object... arguments) throws IOException {
    List<Object> command = new ArrayList<>();
    Collections.addAll(
        command,
        Path.of(System.getProperty("java.home"), "bin", "java"),
        "-Dbench.data=" + System.getProperty("bench.data"),
        "-cp",
        System.getProperty("java.class.path"),
        Job.class.getName());
    Collections.addAll(command, arguments);
    return Data.run(command.toArray());
  }

  private static Path archive(String suffix) throws IOException {
    return switch (suffix) {
      case ".tar.zst" -> compressed(suffix, "zstd -q");
      case ".tar.xz" -> compressed(suffix, "xz -T2 -1");
      case ".tar.lz4" -> compressed(suffix, "lz4 -q");
      default -> Data.sourceArchive("src" + suffix);
    };
  }

  private static Path compressed(String suffix, String program) throws IOException {
    Path plain = archive(".tar");
    return Data.kept(
        "src" + suffix, file -> Data.run("sh", "-c", program + " < \"$0\" > \"$1\"", plain, file));
  }

  /** unpack, open plus extract, the Commons loop, bin/tarfs and GNU tar. */
  static double[] unpack(String suffix) throws IOException {
    Path archive = archive(suffix);
    long expected = Data.digest(Data.sources());
    IOConsumer<Path> check = tree -> Data.check(expected, Data.digest(tree));
    return race(
        "",
        checked(to -> job("unpack", archive, to), check),
        checked(to -> job("extract", archive, to), check),
        checked(to -> job("commonsUnpack", archive, to), check),
        checked(to -> Data.run(LAUNCHER, "extract", archive, "-C", to), check),
        checked(to -> gnuExtract(archive, to), check));
  }

  static Contender checked(IOConsumer<Path> work, IOConsumer<Path> check) {
    return output -> {
      work.accept(output);
      return check;
    };
  }

  private static long countFiles(String listing) {
    return listing.lines().filter(name -> !name.endsWith("/")).count();
  }

  private static IOConsumer<Path> holdsSources() throws IOException {
    long files = countFiles(Data.run("tar", "-tf", archive(".tar")));
    return archive -> Data.check(files, countFiles(Data.run("tar", "-tf", archive)));
  }

  /**
   * extract in this JVM, warmed by a race that does not count, and GNU tar. The disk's state weighs
   * so much that only the same method gives GNU tar the same time as beside a fresh JVM.
   */
  static double[] warmExtract() throws IOException {
    Path archive = archive(".tar");
    long expected = Data.digest(Data.sources());
    IOConsumer<Path> check = tree -> Data.check(expected, Data.digest(tree));
    Contender ours =
        checked(to -> Job.main(new String[] {"extract", archive.toString(), to.toString()}), check);
    race("", ours);
    return race("", ours, checked(to -> gnuExtract(archive, to), check));
  }

  private static void gnuExtract(Path archive, Path to) throws IOException {
    Data.run("tar", "--no-same-owner", "-xf", archive, "-C", to);
  }

  /** The same for copyTree into a new archive. */
  static double[] warmCopyTree() throws IOException {
    Path from = Data.sources();
    IOConsumer<Path> check = holdsSources();
    Contender ours =
        checked(
            to -> {
              try (FileSystem tar = TarFileSystems.create(to)) {
                TarFiles.copyTree(from, tar.getPath("/"));
              }
            },
            check);
    race(2 * RUNS, ".tar", ours);
    return race(".tar", ours, checked(to -> gnuCreate("-a", from, to), check));
  }

  private static void gnuCreate(String compression, Path from, Path to) throws IOException {
    Data.run("tar", compression, "-cf", to, "-C", from, ".");
    Data.force(to);
  }

  /** pack and the Commons loop, to zstd. */
  static double[] pack() throws IOException {
    Path from = Data.sources();
    IOConsumer<Path> check = holdsSources();
    return race(
        ".tar.zst",
        checked(to -> job("pack", from, to), check),
        checked(to -> job("commonsPack", from, to), check));
  }

  /** bin/tarfs and GNU tar, which compresses with pigz or zstd. */
  static double[] add(String suffix) throws IOException {
    Path from = Data.sources();
    IOConsumer<Path> check = holdsSources();
    String compression = suffix.endsWith(".gz") ? "-Ipigz" : "-a";
    return race(
        suffix,
        checked(to -> Data.run(LAUNCHER, "add", to, "-C", from, "."), check),
        checked(to -> gnuCreate(compression, from, to), check));
  }

  /** TarWriter and Commons Compress's stream. The time includes reading or making the members. */
  static double[] writeEntries(String data) throws IOException {
    String source = Entries.source(data);
    long expected = EntryLoops.Members.of(source).digest();
    IOConsumer<Path> check =
        archive -> {
          Data.check(expected, EntryLoops.commonsRead(archive));
          Files.delete(archive);
        };
    return race(
        data,
        checked(to -> job("write", source, to), check),
        checked(to -> job("commonsWrite", source, to), check));
  }

  /** TarReader and Commons Compress's stream. */
  static double[] readEntries(String data) throws IOException {
    Path archive = Entries.archive(data);
    long expected = EntryLoops.Members.of(Entries.source(data)).digest();
    IOConsumer<String> check = digest -> Data.check(expected, Long.parseLong(digest));
    return race(
        ".none",
        checked(unused -> check.accept(job("read", archive, "")), unused -> {}),
        checked(unused -> check.accept(job("commonsRead", archive, "")), unused -> {}));
  }

  /** bin/tarfs and bsdtar, listing lz4. */
  static double[] list() throws IOException {
    Path archive = archive(".tar.lz4");
    long files = countFiles(Data.run("tar", "-tf", archive(".tar")));
    IOFunction<Object[], Contender> lister =
        command ->
            unused -> {
              String listing = Data.run(command);
              return output -> Data.check(files, countFiles(listing));
            };
    return race(
        ".none",
        lister.apply(new Object[] {LAUNCHER, "ls", "-R", archive}),
        lister.apply(new Object[] {"bsdtar", "-tf", archive}));
  }

  /** tarfs and zipfs, opening MANY and looking at one file. */
  static double[] open() throws IOException {
    int one = Many.COUNT / 2;
    Path tar = Many.tar(Many.COUNT);
    Path zip = Many.zip();
    IOConsumer<String> check = size -> Data.check(Many.size(one), Long.parseLong(size));
    return race(
        ".none",
        checked(unused -> check.accept(job("stat", tar, Many.name(one))), unused -> {}),
        checked(unused -> check.accept(job("zipStat", zip, Many.name(one))), unused -> {}));
  }
}
