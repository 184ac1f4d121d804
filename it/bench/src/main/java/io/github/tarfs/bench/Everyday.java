package io.github.tarfs.bench;

import io.github.tarfs.TarFiles;
import io.github.tarfs.bench.FirstRun.Contender;
import java.io.File;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.apache.commons.io.IOUtils;
import org.apache.commons.io.function.IOConsumer;

/** {@link EverydayJob} on a tar and on a zip, with only tarfs and commons-io on the class path. */
final class Everyday {
  private static final String STRING = "java.base/java/lang/String.java";

  /** So short a job needs more runs for its median to stand still. */
  private static final int SHORT_RUNS = 21;

  private Everyday() {}

  private static String job(Object... arguments) throws IOException {
    List<String> classes = new ArrayList<>();
    for (Class<?> part : List.of(EverydayJob.class, TarFiles.class, IOUtils.class)) {
      classes.add(part.getProtectionDomain().getCodeSource().getLocation().getPath());
    }
    List<Object> command = new ArrayList<>();
    Collections.addAll(
        command,
        Path.of(System.getProperty("java.home"), "bin", "java"),
        "-cp",
        String.join(File.pathSeparator, classes),
        EverydayJob.class.getName());
    Collections.addAll(command, arguments);
    return Data.run(command.toArray());
  }

  private static Contender printing(long expected, Object... arguments) {
    return unused -> {
      String printed = job(arguments);
      return output -> Data.check(expected, Long.parseLong(printed));
    };
  }

  private static boolean isPlain(String suffix) {
    return suffix.equals(".tar");
  }

  /** SRC as zipfs writes it: stored beside a plain tar, and else deflated. */
  private static Path sourceZip(String suffix) throws IOException {
    return zipOf(Data.sources(), isPlain(suffix) ? "stored" : "deflated", isPlain(suffix));
  }

  private static Path zipOf(Path tree, String name, boolean stored) throws IOException {
    return Data.kept(name + ".zip", zip -> job("in", zip, tree, stored));
  }

  static double[] readOneOfSmall(String suffix) throws IOException {
    Path sources = Data.sources();
    Path tar =
        Data.kept(
            "small" + suffix,
            file ->
                Data.run("tar", "-caf", file, "-C", sources, STRING, "java.base/java/lang/ref"));
    Path zip = zipOf(Data.kept("small", tree -> TarFiles.unpack(tar, tree)), "small", false);
    return readOne(tar, zip);
  }

  static double[] readOneOfSources() throws IOException {
    return readOne(Data.sourceArchive("src.tar"), sourceZip(".tar"));
  }

  private static double[] readOne(Path tar, Path zip) throws IOException {
    long expected = EverydayJob.checksum(Data.sources().resolve(STRING));
    return FirstRun.race(
        SHORT_RUNS,
        ".none",
        printing(expected, "one", tar, STRING),
        printing(expected, "one", zip, STRING));
  }

  /** The peer is one bare pass of GZIPInputStream. */
  static double[] readOneOfGzip() throws IOException {
    Path archive = Data.sourceArchive("src.tar.gz");
    return FirstRun.race(
        SHORT_RUNS,
        ".none",
        printing(EverydayJob.checksum(Data.sources().resolve(STRING)), "one", archive, STRING),
        printing(Files.size(Data.sourceArchive("src.tar")), "gunzip", archive));
  }

  static double[] readShuffled(String suffix) throws IOException {
    long expected = EverydayJob.readShuffled(Data.sources());
    return FirstRun.race(
        ".none",
        printing(expected, "shuffled", Data.sourceArchive("src" + suffix)),
        printing(expected, "shuffled", sourceZip(suffix)));
  }

  static double[] copyOut(String suffix) throws IOException {
    Path tar = Data.sourceArchive("src" + suffix);
    Path zip = sourceZip(suffix);
    long expected = Data.digest(Data.sources());
    IOConsumer<Path> check = tree -> Data.check(expected, Data.digest(tree));
    return FirstRun.race(
        "",
        FirstRun.checked(to -> job("out", tar, to), check),
        FirstRun.checked(to -> job("out", zip, to), check));
  }

  static double[] copyIn(String suffix) throws IOException {
    long expected = Data.digest(Data.sources());
    return FirstRun.race(
        "",
        copyingIn("a" + suffix, false, expected),
        copyingIn("a.zip", isPlain(suffix), expected));
  }

  private static Contender copyingIn(String name, boolean stored, long expected) {
    return FirstRun.checked(
        directory -> job("in", directory.resolve(name), Data.sources(), stored),
        directory -> {
          try (FileSystem made = FileSystems.newFileSystem(directory.resolve(name))) {
            Data.check(expected, Data.digest(made.getPath("/")));
          }
        });
  }
}
